"""The package reads JSON Lines as the tool does."""

import pandas as pd
import pytest

import hashbound
from tool import write

TEXT = '{"id": "a", "v": "x"}\n{"v": "y", "id": "b"}\n'


@pytest.mark.parametrize("form", ["jsonl", "ndjson"])
def test_the_format_serves_build_same_and_digest(form):
    name, frame = write("t.txt", TEXT), pd.DataFrame({"id": ["a", "b"], "v": ["x", "y"]})
    hashbound.build("d.hbd", name, key="id", value="v", format=form)
    assert hashbound.open("d.hbd") == {"a": "x", "b": "y"}
    assert hashbound.digest(name, seed=1, format=form) == hashbound.digest(frame, seed=1)
    assert hashbound.same(name, write("u.txt", TEXT.replace(" ", "")), format=form)


def test_messages_speak_of_keywords():
    name = write("t.jsonl", TEXT)
    with pytest.warns(UserWarning, match="format='jsonl'"):
        assert hashbound.digest(name, seed=1) == hashbound.digest(TEXT.splitlines(), seed=1)
    with pytest.raises(ValueError, match="header=False is not for JSON Lines"):
        hashbound.build("d.hbd", name, key="id", header=False)
    with pytest.raises(ValueError, match="pass key= and any value= with a member's name"):
        hashbound.build("d.hbd", name, key=0)
