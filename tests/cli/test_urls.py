"""A URL in the place of a path is named as one. The hosts are reserved names, and none is asked."""

import os
from pathlib import Path

import pytest

from tool import contents, dictionary_of, refusal, table_of, write

URLS = [
    "https://example.invalid/d/t.csv",
    "HTTP://example.invalid/t?x=1",
    "s3://bucket/t.csv.gz",
    "gs:/bucket/t",
    "git+ssh://example.invalid/t",
    "https://example.invalid/t?signature=" + "a" * 5000,
]
READ = "this is a URL, and only local files are read: download it"
WRITTEN = "this is a URL, and only local files are written: write to a local path"


@pytest.fixture(autouse=True)
def files(in_empty_folder):
    write("t.txt", "a\n")
    write("v.csv", "1,2\n3,4\n")
    dictionary_of({b"a": b""})


@pytest.mark.parametrize("url", URLS, ids=range(len(URLS)))
def test_the_tool_names_a_url(url):
    for command in [
        *["build @ -o x", "get @ a", "info @", "dump @", "verify @", "digest @ --seed 1"],
        *["filter @ t.txt", "filter d.hbd @", "same t.txt @", "same @ t.txt"],
        *["near @ v.csv -k 1", "near v.csv @ -k 1", "project @ --dim 1 -o x"],
    ]:
        assert f"{url}: cannot open: {READ}" in refusal(*command.replace("@", url).split())
    assert WRITTEN in refusal("build", "t.txt", "-o", url)
    assert WRITTEN in refusal("project", "v.csv", "--dim", "1", "-o", url + ".npy")
    assert sorted(os.listdir()) == ["d.hbd", "t.txt", "v.csv"]


def test_the_advice_for_a_file_url_works():
    url = Path("t.txt").resolve().as_uri()
    assert "pass the plain path, without file://" in refusal("build", url, "-o", "x")
    assert table_of(url.removeprefix("file://")) == {"a": ""}


def test_a_local_file_with_such_a_name_is_used():
    os.makedirs("s3:/bucket")
    assert table_of(write("s3://bucket/t.txt", "b\n")) == {"b": ""}
    assert contents(dictionary_of({b"c": b""}, "s3://bucket/d.hbd")) == {b"c": b""}


@pytest.mark.parametrize("path", ["C:/t.txt", "host:/t.txt", "12://t", "a/https://t", "https.txt"])
def test_other_missing_files_are_not_called_urls(path):
    assert "No such file or directory" in refusal("build", path, "-o", "x")
