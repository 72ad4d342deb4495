"""What is installed works outside the checkout."""

import subprocess
import sys
from pathlib import Path

from consumers import ANSWERS, call, run_consumer
from snippets import blocks
from tool import BUILD, PROJECT

BUILD_WHEEL = [sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--no-deps", PROJECT]


def test_an_installed_library_is_found_by_cmake_and_pkg_config():
    call("cmake", "--install", BUILD, "--prefix", "first")
    prefix = Path("first").rename("moved").resolve()
    assert call(prefix / "bin/hashbound", "--version").startswith(b"hashbound ")
    assert (prefix / "share/man/man1/hashbound.1").is_file()
    assert run_consumer(blocks("library", "cmake")[0], f"-DCMAKE_PREFIX_PATH={prefix}") == ANSWERS
    call("sh", "-c", blocks("library", "sh")[0].replace("DIR", str(prefix)))
    assert call("./a.out") == ANSWERS


def test_a_source_build_names_all_the_packages_that_it_lacks():
    hidden = ["CMAKE_FIND_ROOT_PATH=/nowhere", "CMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"]
    settings = [f"--config-settings=cmake.define.{each}" for each in hidden]
    done = subprocess.run([*BUILD_WHEEL, *settings], capture_output=True, text=True)
    assert done.returncode != 0
    wanted = "libeigen3-dev libhwy-dev libxxhash-dev zlib1g-dev libzstd-dev"
    wanted += " libsimdjson-dev libcli11-dev"
    assert f"apt install {wanted}" in " ".join((done.stdout + done.stderr).split())
