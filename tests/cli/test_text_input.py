"""Encodings, line ends, compression and files that are not text."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import tarfile
import threading
import zipfile

import pytest

from tool import build_refusal, contents, dictionary_of, output, table_of, write

TABLE = {"café": "1", "007": "naïve €", " spaced ": "Œ"}
FILES = {
    "t.txt": ("".join(f"{key}\n" for key in TABLE), dict.fromkeys(TABLE, "")),
    "t.CSV": ("k,v\n" + "".join(f"{key},{value}\n" for key, value in TABLE.items()), TABLE),
    "t.tsv": ("k\tv\n" + "".join(f"{key}\t{value}\n" for key, value in TABLE.items()), TABLE),
}


def zstd(data):
    return subprocess.check_output(["zstd", "-q"], input=data)


def in_two(pack, data):
    return pack(data[:7]) + pack(b"") + pack(data[7:])


SAVED_FORMS = {
    "plain": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "two marks": lambda text: ("\ufeff" + text).encode("utf-8-sig"),
    "utf-16le": lambda text: ("\ufeff" + text).replace("\n", "\r\n").encode("utf-16le"),
    "utf-16be": lambda text: ("\ufeff" + text).encode("utf-16be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "cr crlf": lambda text: text.replace("\n", "\r\r\n").encode(),
    "no last newline": lambda text: text[:-1].encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "gzip members": lambda text: in_two(gzip.compress, text.encode()) + bytes(100),
    "zstd frames": lambda text: b"\x50\x2a\x4d\x18\1\0\0\0x" + in_two(zstd, text.encode()),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("form", SAVED_FORMS)
def test_each_saved_form_gives_the_same_dictionary(name, form):
    text, expected = FILES[name]
    suffix = {"gzip": ".gz", "zstd": ".ZST"}.get(form[:4], "")
    assert table_of(write(name + suffix, SAVED_FORMS[form](text))) == expected


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16le", "utf-16be", "utf-32le"])
def test_an_unmarked_encoding_must_be_named(name, encoding):
    text, expected = FILES[name]
    write(name, text.encode(encoding))
    assert f"--encoding {encoding}" in build_refusal(name)
    assert table_of(name, "--encoding", encoding) == expected


def test_unmarked_utf16_in_another_script_is_noticed():
    assert "--encoding utf-16le" in build_refusal("-", stdin="привет\n".encode("utf-16le"))
    assert "utf-16be" in build_refusal("-", "--encoding", "utf-16", stdin="上".encode("utf-16be"))


def test_lists_that_were_joined_lose_their_marks():
    assert table_of("-", stdin="a\n".encode("utf-8-sig") + "b".encode("utf-8-sig")) == {
        "a": "",
        "b": "",
    }


def test_bytes_that_are_not_utf8():
    message = build_refusal(write("t.txt", b"ok\n\nbad\x81\n"))
    assert "t.txt, line 3: the byte \\x81" in message
    assert "--encoding bytes" in message
    assert "line 3" in build_refusal("t.txt", "--encoding", "cp1252")
    output("build", "t.txt", "--encoding", "bytes", "-o", "d.hbd")
    assert contents() == {b"ok": b"", b"bad\x81": b""}
    assert "line 2" in build_refusal(write("t.txt", "a\nb".encode("utf-16")[:-1]))


def test_a_mark_overrules_the_flag_so_that_inputs_may_differ():
    write("a.txt", "é".encode("cp1252"))
    write("b.txt", "è".encode("utf-8-sig"))
    assert table_of("a.txt", "b.txt", "--encoding", "cp1252") == {"é": "", "è": ""}


def test_words_that_resemble_signatures_are_keys():
    for text in ("PAR1\nPAR2\n", "PK\n", "BZh9\n", "sep=;\n", "a\na\0\n", "\0\n"):
        assert table_of("-", stdin=text.encode()) == dict.fromkeys(text.split(), "")


def test_an_empty_input_gives_an_empty_dictionary():
    for name, text in (("t.txt", ""), ("t.csv", "\ufeff"), ("t.csv", "k,v\n"), ("t.tsv", "\n\t\n")):
        assert table_of(write(name, text), warning="no records") == {}


def test_a_named_pipe_is_read():
    os.mkfifo("t.csv")
    writer = threading.Thread(target=write, args=("t.csv", zstd(b"k,v\na,1\n")))
    writer.start()
    assert table_of("t.csv") == {"a": "1"}
    writer.join()


@pytest.mark.parametrize(("pack", "name"), [(gzip.compress, "t.gz"), (zstd, "t.zst")])
def test_a_cut_or_damaged_archive_is_never_a_shorter_dictionary(pack, name):
    archive = pack(b"alpha\nbeta\n")
    for size in range(len(archive)):
        assert "cut off" in build_refusal(write(name, archive[:size]))
    assert "cut off" in build_refusal("-", stdin=archive + archive[:5])
    assert "damaged" in build_refusal("-", stdin=archive + b"more\nlines\n")
    assert "damaged" in build_refusal("-", stdin=archive[:-1] + bytes([archive[-1] ^ 1]))


def test_large_archives_are_read_whole():
    words = [str(number) for number in range(200_000)]
    for pack in (gzip.compress, zstd):
        assert table_of("-", stdin=pack("\n".join(words).encode())).keys() == set(words)


def workbook():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return data.getvalue()


def tarball():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("words.txt"))
    return data.getvalue()


@pytest.mark.parametrize(
    ("kind", "data"),
    {
        "workbook": workbook(),
        "Excel workbook": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600),
        "Parquet": b"PAR1\x15\x04\x15\x10PAR1",
        "tar archive": tarball(),
        "bzip2": bz2.compress(b"a\n"),
        "xz": lzma.compress(b"a\n"),
    }.items(),
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_named(kind, data):
    assert kind in build_refusal(write("t.csv", data))
    assert kind in build_refusal("-", "--encoding", "bytes", stdin=data)


def test_other_kinds_of_file_are_known_by_name_too():
    assert "workbook" in build_refusal(write("t.XLS", "<table>"))
    assert "Parquet" in build_refusal(write("t.parquet", "PAR1"))
    assert "cdb -d" in build_refusal(write("t.cdb", bytes(2048)))
    assert "hashbound dump" in build_refusal(dictionary_of({b"a": b""}))


@pytest.mark.parametrize(
    ("encoding", "data"),
    [
        ("cp949", b"a\xa2\xe8b\n"),
        ("UTF-16//", "ab\n".encode("utf-16-be")),
        ("unicode", "ab\n".encode("utf-16-be")),
        ("us-ascii", "ab\ncd\n".encode("utf-16-le")),
        ("UTF-8//", b"\xf4\x90\x80\x80\n"),
        ("ucs-4le", b"\0\0\x11\0"),
    ],
)
def test_what_iconv_would_let_through_is_refused(encoding, data):
    assert "t.txt" in build_refusal(write("t.txt", data), "--encoding", encoding)
