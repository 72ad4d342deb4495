"""The names of Python's codecs, with those codecs as the oracle."""

import codecs
import contextlib
import encodings
import encodings.aliases
import pkgutil
import random
import subprocess

import pytest

from tool import build_refusal, table_of, write

WITHOUT_CONVERTER = {
    *["cp720", "cp1006", "hz", "palmos", "idna", "punycode", "undefined"],
    *["mac-arabic", "mac-croatian", "mac-farsi", "mac-greek", "mac-romanian", "mac-turkish"],
    *["unicode-escape", "raw-unicode-escape"],
}
# Vendors disagree on some hundred signs of these, and not on their Chinese characters.
ONLY_IDEOGRAPHS = {"big5", "big5hkscs", "cp950", "gb18030"}
# Python writes these bytes, and iconv refuses them.
BEYOND_ICONV = {
    "cp424": [b"\x8f"],
    "euc_jis_2004": [b"\x8f"],
    "euc_jisx0213": [b"\x8f"],
    "iso2022_jp_2": [b"\x1b$(A"],
    "mac-iceland": [b"\xf6", b"\xf7"],
}


def spellings():
    names = {module.name for module in pkgutil.iter_modules(encodings.__path__)}
    found = {}
    for name in names | set(encodings.aliases.aliases):
        with contextlib.suppress(LookupError):
            if (codec := codecs.lookup(name))._is_text_encoding:
                found.setdefault(codec.name, {codec.name}).add(name)
    return found


SPELLINGS = spellings()


def by_iconv(name, data):
    done = subprocess.run(["iconv", "-f", name, "-t", "utf-8"], input=data, capture_output=True)
    return None if done.returncode else done.stdout


def sample_of(codec):
    """Every character of a small encoding, and some thousand of a large one."""
    ranges = [range(0x21, 0x7F), range(0xA1, 0x2030), range(0x2030, 0x3100), range(0xF8FF, 0xFB03)]
    if codec in ONLY_IDEOGRAPHS:
        ranges = ranges[:1]
    ranges.append(random.Random(1).sample(range(0x4E00, 0x9000), 1000))
    coded = {chr(code): chr(code).encode(codec, "ignore") for codes in ranges for code in codes}
    beyond = tuple(BEYOND_ICONV.get(codec, []))
    return "".join(x for x, y in coded.items() if y.decode(codec) == x and not y.startswith(beyond))


@pytest.mark.parametrize("codec", sorted(SPELLINGS.keys() - WITHOUT_CONVERTER))
def test_each_spelling_reads_as_python_does_unless_iconv_knows_it(codec):
    text = sample_of(codec) + "\n"
    write("t.txt", data := text.encode(codec))
    for name in sorted(SPELLINGS[codec]):
        expected = text.encode() if by_iconv(name, b"") is None else by_iconv(name, data)
        flags = ["--format", "lines", "--encoding", name]
        if expected is None:
            assert "cut off or is not" in build_refusal("t.txt", *flags)
        else:
            assert table_of("t.txt", *flags) == {expected.decode()[:-1]: ""}, name


@pytest.mark.parametrize("name", ["KOI8_R", "Mac Roman", "mac-roman", "UTF-16-LE", "Windows_1251"])
def test_case_and_punctuation_do_not_matter(name):
    text = "∆é" if "oman" in name else "привет"
    assert table_of(write("t.txt", f"{text}\n".encode(name)), "--encoding", name) == {text: ""}


def test_corrected_characters_survive_the_ends_of_buffers():
    keys = {f"{'∆' * (n % 50)}é{n}": "" for n in range(20_000)}
    write("t.txt", "\n".join(keys).encode("mac_roman"))
    assert table_of("t.txt", "--encoding", "mac_roman") == keys


def test_a_byte_order_mark_overrules_the_corrections_too():
    assert table_of(write("t.txt", "Δ\n".encode("utf-16")), "--encoding", "mac_roman") == {"Δ": ""}


@pytest.mark.parametrize("name", [*sorted(WITHOUT_CONVERTER), "_", "koi8_x", "base64", "rot_13"])
def test_a_name_without_a_converter_is_refused(name):
    assert "is unknown to this system" in build_refusal(write("t.txt", "a\n"), "--encoding", name)
