"""Read hashbound files by docs/format.md and docs/hash.md. Usage: read_dictionary.py FILE KEY"""

import os
import struct
import sys
from itertools import accumulate
from pathlib import Path

import xxhash

U32, U64, U128 = 2**32 - 1, 2**64 - 1, 2**128 - 1
GOLDEN = 0x9E3779B97F4A7C15
NO_GROUP = MIXED_GROUP = 255
FIXED, PADDED, PACKED, MIXED = range(4)


def load(data: bytes | memoryview, offset: int, size: int = 8) -> int:
    """The little-endian number at offset. Bytes past the end count as zeros."""
    return int.from_bytes(data[offset : offset + size], "little")


def rotate_left(x: int, by: int, bits: int) -> int:
    return (x << by | x >> (bits - by)) & ((1 << bits) - 1)


def chacha20_block(key: bytes, counter: int, stream: int) -> bytes:
    start = struct.unpack("<16I", b"expand 32-byte k" + key + struct.pack("<2Q", counter, stream))
    s = list(start)
    for skew in (0, 1) * 10:  # Columns, then diagonals.
        for column in range(4):
            a, b, c, d = (4 * row + (column + skew * row) % 4 for row in range(4))
            for x, y, z, by in (a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7):
                s[x] = (s[x] + s[y]) & U32
                s[z] = rotate_left(s[z] ^ s[x], by, 32)
    return struct.pack("<16I", *((x + y) & U32 for x, y in zip(s, start, strict=True)))


def fold(multiplier: int, v: int) -> int:
    return (multiplier * v & U128) >> 64


class Hash:
    """The universal hash for one seed and stream, with the parameter names of docs/hash.md."""

    def __init__(self, seed: bytes, stream: int) -> None:
        words = b"".join(chacha20_block(seed, counter, stream) for counter in range(70))
        g: tuple[int, ...] = struct.unpack_from("<554Q", words)
        self.A, self.B, self.F, self.L = g[0] | 1, g[1], g[2] | 1, g[3]
        self.M, self.N = g[4] | g[5] << 64 | 1, g[6] | g[7] << 64 | 1
        self.X, self.P, self.R = (g[8] | g[9] << 64) >> 2, g[10:42], g[42:]
        self.R32: tuple[int, ...] = struct.unpack_from("<1024I", words, 8 * 42)

    def __call__(self, key: bytes | int) -> int:
        if isinstance(key, int):
            digest = ((key ^ key >> 29) * self.A + self.B) & U64
        else:
            digest = self.piece(key) if len(key) < 256 else self.polynomial(key)
        return (digest ^ digest >> 32) * self.F & U64

    def pair(self, j: int, x: int, y: int) -> int:
        return ((x + self.P[2 * j]) & U64) * ((y + self.P[2 * j + 1]) & U64)

    def piece(self, data: bytes) -> int:
        n = len(data)
        if n < 4:
            v = data[0] | data[n // 2] << 8 | data[-1] << 16 if n else 0
        elif n < 8:
            v = load(data, 0, 4) | load(data, n - 4, 4) << 32
        elif n <= 32:
            s = min(n - 8, 8)
            v = self.pair(0, load(data, 0), load(data, s))
            v += load(data, n - 8 - s) | load(data, n - 8) << 64
        else:
            v = load(data, n - 16, 16)
            for j in range((n - 1) // 16):
                v += self.pair(j, load(data, 16 * j), load(data, 16 * j + 8))
        return (fold(self.M, v) + self.R[n]) & U64

    def block(self, data: bytes) -> int:
        words = [(load(data, 4 * i, 4) + self.R32[i]) & U32 for i in range(len(data) // 4)]
        sums = [0] * 5
        for row in range(0, len(words), 64):
            columns = [words[start : start + 16] for start in range(row, row + 64, 16)]
            columns.append([sum(four) & U32 for four in zip(*columns, strict=True)])
            for c, column in enumerate(columns):
                sums[c] += sum(column[i] * column[i + 1] for i in range(0, 16, 2))
        return fold(self.M, self.pair(0, *sums[:2]) + self.pair(1, *sums[2:4]) + (sums[4] & U64))

    def polynomial(self, data: bytes) -> int:
        rows = data[: len(data) // 256 * 256]
        coefficients = [self.block(rows[i : i + 4096]) for i in range(0, len(rows), 4096)]
        q = 1
        for c in *coefficients, len(data) << 64 | self.piece(data[len(rows) :]):
            q = (q * self.X + c) % (2**127 - 1)
        return (fold(self.N, q) + self.L) & U64


def level_slot(shape: memoryview, pilots: memoryview, x: int) -> int | None:
    """The slot of x in a level, or None if the level bumps it."""
    buckets, scale, shift = load(shape, 0), load(shape, 8, 4), load(shape, 12, 4)
    bucket, fraction = divmod(x * buckets, 2**64)
    pilot = load(pilots, bucket, 1)
    if pilot == 0:
        return None
    start = (bucket * scale & U64) >> 20 & ~15
    return start + (((rotate_left(fraction, 16 * (pilot % 4), 64) + (pilot << 56)) & U64) >> shift)


def hole(holes: memoryview, entry: int) -> int | None:
    head, r = holes[entry // 32 * 20 :], entry % 32
    upper, base, width, lows = load(head, 0), load(head, 8, 6), load(head, 14, 1), load(head, 15, 5)
    ones = [position for position in range(64) if upper >> position & 1]
    if r >= len(ones):
        return None
    low = load(holes, lows, 4 * width) >> (r * width) & ((1 << width) - 1)
    return base + ((ones[r] - r) << width) + low


def overflow_slot(overflow: memoryview, a: int, b: int) -> int | None:
    for i in range(min(load(overflow, 0), 12)):
        x = (a * (2 * i + 1) * GOLDEN + b) & U64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & U64
        x = (x ^ x >> 27) * 0x94D049BB133111EB & U64
        level = overflow[16 + 32 * i :]
        slot = level_slot(level, overflow[load(level, 16) :], x ^ x >> 31)
        if slot is not None:
            return hole(overflow[load(overflow, 8) :], load(level, 24) + slot)
    return None


class File:
    """What all kinds of file share: the header, the hashes and the way to a slot."""

    def __init__(self, path: str | Path, magic: bytes, least_header_size: int) -> None:
        self.data = data = memoryview(Path(path).read_bytes())
        self.header_size = size = load(data, 16, 4)
        for sound, fault in (
            (data[:8] == magic, "wrong magic number"),
            (load(data, 20, 4) == 1, "unknown format version"),
            (load(data, 24, 4) == 0, "unknown required feature"),
            (load(data, 32) == len(data), "wrong file size"),
            (least_header_size <= size <= min(len(data), 65536), "wrong header size"),
            (load(data, 8) == xxhash.xxh3_64_intdigest(data[16:size]), "wrong header checksum"),
            (load(data, 40) == xxhash.xxh3_64_intdigest(data[size:]), "wrong body checksum"),
        ):
            if not sound:
                raise ValueError(f"{path}: {fault}")
        self.h1, self.h2 = (Hash(bytes(data[48:80]), stream) for stream in (0, 1))

    def __len__(self) -> int:
        return load(self.data, 80)

    def slot(self, shape: memoryview, levels: memoryview, a: int, key: bytes | int) -> int | None:
        """The key's slot, where levels holds the first level's pilots and then the overflow."""
        slot = level_slot(shape, levels, a)
        return overflow_slot(levels[load(shape, 0) :], a, self.h2(key)) if slot is None else slot


class PerfectHash(File):
    def __init__(self, path: str | Path) -> None:
        super().__init__(path, b"\x89HBP\r\n\x1a\n", 104)

    def index(self, key: bytes | int) -> int:
        """The index of a key of the set. Any other key gets an arbitrary index."""
        slot = self.slot(self.data[88:], self.data[self.header_size :], self.h1(key), key)
        return slot if slot is not None and slot < len(self) else 0


class Dictionary(File):
    def __init__(self, path: str | Path) -> None:
        super().__init__(path, b"\x89HBD\r\n\x1a\n", 368)
        self.bits = bytes(self.data[112:368])
        parts = (0 if bits == NO_GROUP else 2**bits for bits in self.bits)
        self.first_part = list(accumulate(parts, initial=0))

    def find(self, key: bytes) -> bytes | None:
        """The key's value, or None if the key is absent."""
        data, h, length = self.data, self.h1(key), len(key)
        group = length if length < MIXED_GROUP and self.bits[length] != NO_GROUP else MIXED_GROUP
        number = self.first_part[group] + (h << self.bits[group] >> 64)
        part = data[load(data, 88) + 64 * number :]
        pilots, tags, rows, records = (load(part, offset) for offset in (16, 24, 32, 40))
        count, width, layout = load(part, 48, 4), load(part, 52, 4), load(part, 56, 1)
        slot = self.slot(part, data[pilots:tags], h * GOLDEN & U64, key)
        if slot is None or slot >= count or load(data, tags + slot, 1) != h >> 32 & 255:
            return None
        row = rows + slot * width
        if layout == FIXED:
            record = data[row : row + width]
        elif layout == PADDED:
            record = data[row + 1 : row + 1 + load(data, row, 1)]
        elif layout in (PACKED, MIXED):
            record = data[records:][load(data, row, width) : load(data, row + width, width)]
        else:
            raise ValueError(f"unknown row layout {layout}")
        if layout == MIXED:
            length, record = load(record, 0, 1), record[1:]
            if length == 255:
                length, record = load(record, 0, 4), record[4:]
        return bytes(record[length:]) if record[:length] == key else None


class Folder(File):
    def __init__(self, path: str | Path) -> None:
        super().__init__(Path(path, "manifest.hbs"), b"\x89HBS\r\n\x1a\n", 96)
        self.bits, self.h3 = load(self.data, 88), Hash(bytes(self.data[48:80]), 24)
        self.shards = []
        for number in range(2**self.bits):
            checksum = load(self.data, self.header_size + 8 * number)
            shard = Dictionary(Path(path, f"shard-{number:05}-{checksum:016x}.hbd"))
            if load(shard.data, 8) != checksum:
                raise ValueError(f"{path}: shard {number} is foreign")
            self.shards.append(shard)

    def find(self, key: bytes) -> bytes | None:
        """The key's value, or None if the key is absent."""
        return self.shards[self.h3(key) << self.bits >> 64].find(key)


def main() -> int:
    if len(sys.argv) != 3:
        print("usage: read_dictionary.py FILE KEY", file=sys.stderr)
        return 2
    try:
        source = Folder(sys.argv[1]) if os.path.isdir(sys.argv[1]) else Dictionary(sys.argv[1])
        value = source.find(os.fsencode(sys.argv[2]))
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    if value is None:
        return 1
    sys.stdout.buffer.write(value + b"\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
