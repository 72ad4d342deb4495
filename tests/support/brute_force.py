"""For each worked problem, a random small input and its answer, found the plain way."""

import random as random_module
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product


def lines(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def some_range(random, size):
    return sorted(random.randint(1, size) for _ in range(2))


def tourism(random):
    n, k = random.randint(2, 5), random.choice([2, 4, 6])
    cost = [[random.randint(0, 30) for _ in range(n)] for _ in range(n)]
    walks = ([0, *middle, 0] for middle in product(range(n), repeat=k - 1))
    best = min(
        sum(cost[walk[at]][walk[at + 1]] for at in range(k))
        for walk in walks
        if not set(walk[::2]) & set(walk[1::2])
    )
    return lines([n, k], *cost), lines([best])


def common_factor(random):
    base = random.randint(1, 13)
    values = [
        max(1, base * random.randint(0, 9) + random.choice([0, 0, 1, -1, 3]))
        for _ in range(random.randint(1, 9))
    ]
    best = min(sum(p - a if a < p else min(a % p, -a % p) for a in values) for p in range(2, 130))
    return lines([len(values)], values), lines([best])


def storm(random):
    n, k = random.randint(2, 8), random.randint(0, 5)
    weights = [random.randint(0, 20) for _ in range(n)]
    edges = [
        (*random.sample(range(1, n + 1), 2), random.randint(0, 15))
        for _ in range(random.randint(0, 10))
    ]
    best = max(
        sum(weights[v - 1] for v in {v for edge in chosen for v in edge[:2]})
        - sum(edge[2] for edge in chosen)
        for count in range(k + 1)
        for chosen in combinations(edges, count)
    )
    return lines([n, len(edges), k], weights, *edges), lines([best])


def same_sum(random):
    values = [random.randint(0, 3) for _ in range(random.randint(2, 11))]
    rows, answers = [[len(values), 30], values.copy()], []
    for _ in range(30):
        low, high = some_range(random, len(values))
        part = values[low - 1 : high]
        if len(part) % 2 == 1 or random.random() < 0.2:
            rows.append([1, low, high, random.choice([0, 1, 1, 2, 200_000])])
            values[low - 1 : high] = [value + rows[-1][3] for value in part]
        else:
            rows.append([2, low, high])
            sums = {a + b for a, b in zip(sorted(part), sorted(part, reverse=True), strict=True)}
            answers.append(["YES" if len(sums) == 1 else "NO"])
    return lines(*rows), lines(*answers)


def three_sum(random):
    width = random.choice([1, 2, 3, 25])
    modulus = 10**width - 1
    near = [
        random.choice([0, 1, -1, 2, modulus // 3, 2 * modulus // 3]) % modulus
        for _ in range(random.randint(1, 9))
    ]
    values = [rest + modulus * random.randrange(10 ** random.randint(0, 60)) for rest in near]
    count = sum(sum(three) % modulus == 0 for three in combinations_with_replacement(values, 3))
    return lines([len(values), width], *zip(values)), lines([count])


def mt19937(seed):
    state = [seed]
    for at in range(1, 624):
        state.append((1812433253 * (state[-1] ^ state[-1] >> 30) + at) % 2**32)
    twister = random_module.Random()
    twister.setstate((3, (*state, 624), None))
    return lambda: twister.getrandbits(32)


def random_paths(random):
    n, m, seed = random.randint(1, 16), random.randint(0, 60), random.getrandbits(32)
    draw = mt19937(seed)

    def vertex():
        return next(x for x in iter(draw, None) if x < (2**32 - 1) // n * n) % n

    pairs = list(product(range(n), repeat=2))
    distance = {(a, b): 0 if a == b else float("inf") for a, b in pairs}
    for _ in range(m):
        arc = vertex(), vertex()
        distance[arc] = min(distance[arc], draw())
    for middle, a, b in product(range(n), repeat=3):
        distance[a, b] = min(distance[a, b], distance[a, middle] + distance[middle, b])
    text = lines([n, m, len(pairs), seed], *((a + 1, b + 1) for a, b in pairs))
    return text, lines(
        *([-1 if distance[pair] == float("inf") else distance[pair]] for pair in pairs)
    )


def best_interval(random):
    most = random.choice([1, 3, 1000])
    values = [random.randint(-most, most + 1) for _ in range(random.randint(1, 20))]
    ranges = [some_range(random, len(values)) for _ in range(8)]
    best = [
        max(
            Fraction(sum(values[a:b]) ** 2, b - a)
            for a, b in combinations(range(low - 1, high + 1), 2)
        )
        for low, high in ranges
    ]
    return lines([len(values)], values, [8], *ranges), lines(
        *(each.as_integer_ratio() for each in best)
    )
