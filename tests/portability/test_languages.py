"""The examples in C, Go and Rust, against the installed C library."""

import shutil
import subprocess
from pathlib import Path

import pytest

from consumers import ANSWERS, CLEAN, call
from tool import BUILD, PROJECT

BUILD_COMMANDS = {
    "go/lookup.go": "go build -o lookup lookup.go",
    "rust/lookup.rs": "rustc --edition 2021 -D warnings lookup.rs "
    "$(pkg-config --libs-only-L hashbound_c)",
}


@pytest.mark.parametrize("example", BUILD_COMMANDS)
def test_it_reads_what_c_has_built(example):
    call("cmake", "--install", BUILD, "--prefix", "prefix")
    folder = next(Path().resolve().rglob("libhashbound_c.so")).parent
    environment = CLEAN | {"PKG_CONFIG_PATH": folder / "pkgconfig", "LD_LIBRARY_PATH": folder}
    for name in "c/capitals.c", example:
        shutil.copy(PROJECT / "examples" / name, ".")
    c99 = "cc -std=c99 -pedantic-errors capitals.c $(pkg-config --cflags --libs hashbound_c)"
    assert (
        call("sh", "-ec", f"{c99}; {BUILD_COMMANDS[example]}; ./a.out", env=environment) == ANSWERS
    )
    assert call("./lookup", "capitals.hbd", "Peru", "Kenya", "", env=environment) == ANSWERS
    done = subprocess.run(["./lookup", "a.out", "Peru"], env=environment, capture_output=True)
    assert done.returncode == 1
    assert b"a.out: not a hashbound dictionary" in done.stderr
