"""Older x86 processors, emulated, take other kernels and give the same answers."""

import platform
import subprocess
from pathlib import Path

import pytest

from consumers import call
from tool import BUILD, TOOL, cdb_text, output, write

pytestmark = [
    pytest.mark.skipif(platform.machine() != "x86_64", reason="emulates from x86-64"),
    pytest.mark.parametrize("processor", ["qemu64", "Nehalem", "Haswell"]),
]


def test_older_x86_processors_write_the_same_file(processor):
    write("t", cdb_text((b"%d" % n * n, b"v") for n in range(2000)))
    build = ["build", "t", "--format", "cdb", "--seed", "1", "-o"]
    output(*build, "here.hbd")
    call("qemu-x86_64", "-cpu", processor, TOOL, *build, "there.hbd", stderr=subprocess.DEVNULL)
    assert Path("there.hbd").read_bytes() == Path("here.hbd").read_bytes()


def test_they_hash_alike_and_read_the_golden_files(processor):
    chosen = "--gtest_filter=GoldenFiles.*:ProvedValues.*:*Hash.IsTheFunction*:Processor.*"
    report = call(
        "qemu-x86_64",
        "-cpu",
        processor,
        BUILD / "bin/hashbound_tests",
        chosen,
        stderr=subprocess.DEVNULL,
    )
    assert report.count(b"[       OK ]") >= 13
