import struct

from read_dictionary import Hash, chacha20_block
from tool import PROJECT, output, refusal, run, write

TABLE = "Näme,ID,\nAnn,1,\n,2,\n" + "x" * 300 + ",3,\n"
RECORDS = [["id,näme", "1", "Ann"], ["id,näme", "2"], ["id,näme", "3", "x" * 300]]
LINES = ["", "a", "a", "y" * 5000]


def digest(*arguments, seed=42, **options):
    return output("digest", *arguments, "--seed", str(seed), **options).decode().strip()


def by_the_specification(seed, elements, kind):
    key = struct.pack("<4Q", seed, 0, 0, 0)
    first, second = Hash(key, 8), Hash(key, 9)
    point = int.from_bytes(chacha20_block(key, 0, 10)[16 * kind :][:16], "little") % 2**126
    product = 1
    for element in elements:
        product = product * (point + (second(element) >> 2 << 64 | first(element))) % (2**127 - 1)
    body = f"hbm1:{seed}:{len(elements)}:{product:032x}"
    return f"{body}{int.from_bytes(body.encode(), 'big') % 65521:04x}"


def encoded(fields):
    def size(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + size(n // 128)

    return b"".join(size(len(field.encode())) + field.encode() for field in fields)


def test_digests_follow_the_specification_and_the_golden_file():
    made = [digest(write("l", "\n".join(LINES))), digest(write("t.csv", TABLE))]
    assert made == [
        by_the_specification(42, [line.encode() for line in LINES], 0),
        by_the_specification(42, [encoded(record) for record in RECORDS], 1),
    ]
    golden = (PROJECT / "tests/data/digests-v1.txt").read_text().split()
    assert made == golden
    assert output("digest", "t.csv", "--check", golden[1]).startswith(b"same: 3 rows (error bound")


def test_parts_have_the_digest_of_the_whole():
    whole = digest(write("whole.csv", "x,y\n1,a\n2,b\n3,c\n"))
    parts = write("1.tsv", "y\tx\nc\t3\n"), write("2.csv", ""), write("3.csv", "x;y\n")
    assert digest(*parts, "-", stdin=b"X\tY\n2\tb\n1\ta\n") == whole
    assert "give each part the header" in refusal(
        "digest", "whole.csv", write("4.csv", "d,e\nf,g\n"), "--seed", "1"
    )
    assert digest(write("other.csv", "x,z\n1,a\n2,b\n3,c\n")) != whole


def test_check_gives_a_verdict_or_refuses():
    known = digest(write("a", "x\n"))
    done = run("digest", write("b", "x\nx\n"), "--check", known)
    assert done.returncode == 1
    assert done.stdout == b"different: 2 rows here and 1 in the digest (error bound 0)\n"
    assert "different seeds, 7 and 42" in refusal("digest", "a", "--check", known, "--seed", "7")
    assert "cut off or mistyped" in refusal("digest", "a", "--check", known[:-1])
    assert "--seed is required" in refusal("digest", "a")


def test_names_fold_in_the_specified_ranges_alone():
    ranges = (
        "c0-12f 132-17e 1a0-1a0 1af-1af 218-21b 386-3ab 3c2-3c2 400-4bf 4c1-556 1e00-1e95 1ea0-1eff"
    )
    ends = [[int(end, 16) for end in text.split("-")] for text in ranges.split()]

    def fold(code):
        folded = chr(code).casefold()
        inside = any(first <= code <= last for first, last in ends)
        return folded if inside and len(folded) == 1 else chr(code)

    codes = range(0xA1, 0x2000)
    table = write("t.csv", "".join(map(chr, codes)) + ",a\n1,2\n")
    record = encoded(["a," + "".join(map(fold, codes)), "2", "1"])
    assert digest(table) == by_the_specification(42, [record], 1)


def test_rows_of_empty_cells_get_a_warning():
    done = run("digest", write("t.csv", "a,b\n1,2\n,\n,\n"), "--seed", "1")
    assert b"rows of empty cells do not count, and it has 2" in done.stderr


def test_a_seed_can_have_all_its_bits():
    seed, rows = "0123456789abcdef" * 3 + "f" * 16, write("rows", "a\n")
    digest = output("digest", rows, "--seed", seed.upper()).decode()
    assert digest.startswith(f"hbm1:{seed}:1:")
    assert output("digest", rows, "--seed", seed, "--check", digest).startswith(b"same")
    assert "or 64 hexadecimal digits" in refusal("digest", rows, "--seed", seed[1:])
