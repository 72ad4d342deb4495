"""The nearest among the tokens of a vocabulary, and among a million tokens in their contexts."""

import numpy as np

import hashbound
from common import Points, race
from equal_shares import Task, compare, rabitq_indexes
from glosses import tokens_in_context
from indexes import kept_graph
from vocabulary import vocabulary

QUERIES = 500


def report(name: str, points: Points, queries: Points) -> None:
    def build() -> hashbound.NeighbourIndex:
        return hashbound.NeighbourIndex(points, seed=1, threads=1)

    index, seconds = build(), np.median(race({"ours": build})["ours"])
    facts = f"built in {seconds:.2g} s, with codes of {index.size_in_bytes / points.nbytes:.1%}"
    # Lists lose to the plain scan of the codes on the sentence embeddings, but may pay for more.
    recipes = ["RaBitQfs", *["IVF1024,RaBitQfs"] * (len(points) > 500_000)]
    codes = None
    for k in 10, 100:
        task = Task(points, queries, k)
        graph = kept_graph(name, points)
        codes = codes or rabitq_indexes(task, recipes)
        peers = [task.graph(graph), *task.codes(codes)]
        compare(f"vectors of {name}", task, [task.ours(facts, index)], peers)


def main() -> None:
    # A thousand are held out, of which half serve.
    tokens = np.random.default_rng(1).permutation(vocabulary())
    report("xlm-roberta-base", tokens[1000:], tokens[:QUERIES])
    report("gloss-tokens", *tokens_in_context(10**6, QUERIES))


if __name__ == "__main__":
    main()
