"""A URL in the place of a path is named as one. The host is a reserved name, and is not asked."""

import errno
import os
from pathlib import Path

import dask.dataframe as dd
import pandas as pd
import pytest

import hashbound
import hashbound.dask
from tool import write

READ = "this is a URL, and only local files are read"
WRITTEN = "this is a URL, and only local files are written"


@pytest.mark.parametrize("form", [str, Path, os.fsencode, os.path.abspath])
def test_the_package_names_a_url_and_raises_what_it_would_for_a_path(form):
    url = form("https://example.invalid/d/t.csv")
    frame = dd.from_pandas(pd.DataFrame({"k": ["a"], "v": ["b"]}))
    for call, message in [
        (lambda: hashbound.open(url), READ),
        (lambda: hashbound.build("x.hbd", url), READ),
        (lambda: hashbound.same(write("t.txt", "a\n"), url), READ),
        (lambda: hashbound.PerfectHash.open(url), READ),
        (lambda: hashbound.build(url, ["a"]), WRITTEN),
        (lambda: hashbound.PerfectHash(["a"]).save(url), WRITTEN),
        (lambda: hashbound.dask.build(frame, url, key="k"), WRITTEN),
    ]:
        with pytest.raises(FileNotFoundError, match=rf"\] https:/.*{message}") as caught:
            call()
        assert caught.value.errno == errno.ENOENT
