"""WordNet's definitions through all-MiniLM-L6-v2: a vector for each, or for each token."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer, Truncation

from common import Points, Rows, cached

MODEL = "Xenova/all-MiniLM-L6-v2"
WIDTH = 384
MOST_TOKENS = 24
BATCH = 64
PART = 10_000


def glosses() -> list[str]:
    """The distinct definitions, each up to its first semicolon, where the examples begin."""
    found = set()
    for part in ("noun", "verb", "adj", "adv"):
        for line in Path(f"/usr/share/wordnet/data.{part}").read_text("utf-8").splitlines():
            if not line.startswith(" "):  # The licence is indented.
                found.add(line.partition("|")[2].partition(";")[0].strip())
    return sorted(found)


def token_states(texts: list[str]) -> Iterator[tuple[Rows, Points]]:
    """Some of the texts, and their tokens' vectors. A batch has one length, so none is padded."""
    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    tokenizer.padding = None
    tokenizer.truncation = Truncation(max_length=MOST_TOKENS)
    encode = tokenizer.compile().encode
    tokens = [encode(text).ids for text in texts]
    lengths = np.array([len(each) for each in tokens])
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"), options)
    for length in np.unique(lengths):
        alike = np.flatnonzero(lengths == length)
        for rows in np.split(alike, range(BATCH, len(alike), BATCH)):
            ids = np.array([tokens[row] for row in rows], np.int64)
            inputs = {
                "input_ids": ids,
                "attention_mask": np.ones_like(ids),
                "token_type_ids": np.zeros_like(ids),
            }
            yield rows, model.run(["last_hidden_state"], inputs)[0]


def at_length_one(vectors: Points) -> Points:
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors


def save_embedded(texts: list[str], path: Path) -> None:
    """The mean over each text's tokens."""
    vectors = np.zeros((len(texts), WIDTH), np.float32)
    for rows, states in token_states(texts):
        vectors[rows] = states.mean(axis=1)
    np.save(path, at_length_one(vectors))


def save_tokens(texts: list[str], path: Path) -> None:
    """In the order of the texts, and without the marks for a text's start and end."""
    vectors: dict[int, Points] = {}
    for rows, states in token_states(texts):
        vectors.update(zip(rows.tolist(), states[:, 1:-1], strict=True))
    np.save(path, at_length_one(np.concatenate([vectors[row] for row in sorted(vectors)])))


def embedded_glosses() -> Points:
    """Takes minutes the first time. It keeps each part, so a run that was stopped loses little."""
    texts = glosses()
    parts = [
        cached(f"glosses-{at}.npy", partial(save_embedded, texts[at : at + PART]))
        for at in range(0, len(texts), PART)
    ]
    return np.concatenate([np.load(part) for part in parts])


def tokens_in_context(count: int, queries: int) -> tuple[Points, Points]:
    """A vector for each token of shuffled definitions. The queries come from other definitions."""
    random = np.random.default_rng(1)
    texts: list[str] = random.permutation(np.array(glosses(), object)).tolist()
    parts = (
        np.load(cached(f"gloss-tokens-{at}.npy", partial(save_tokens, texts[at : at + PART])))
        for at in range(0, len(texts), PART)
    )
    asked = random.choice(next(parts), queries, replace=False)
    points = np.zeros((count, WIDTH), np.float32)
    filled = 0
    while filled < count:
        part = next(parts)[: count - filled]
        points[filled : filled + len(part)] = part
        filled += len(part)
    return points, asked
