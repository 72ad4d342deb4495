"""What is installed works outside the checkout, and a build says what it lacks."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from consumers import ANSWERS, CLEAN, OFFLINE, call, run_consumer
from names import c_names
from snippets import blocks
from tool import BUILD, PROJECT, output, write

BUILD_WHEEL = [sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--no-deps", PROJECT]


@pytest.fixture
def prefix():
    call("cmake", "--install", BUILD, "--prefix", "first")
    return Path("first").rename("moved").resolve()


def test_an_installed_library_is_found_by_cmake_and_pkg_config(prefix):
    assert call(prefix / "bin/hashbound", "--version", env={}).startswith(b"hashbound ")
    assert (prefix / "share/man/man1/hashbound.1").is_file()
    linking = blocks("library", "cmake")[0]
    assert run_consumer(linking, f"-DCMAKE_PREFIX_PATH={prefix}") == ANSWERS
    assert run_consumer(linking.replace("::hashbound", "::dictionary")) == ANSWERS
    call("sh", "-c", blocks("library", "sh")[0].replace("DIR", str(prefix)))
    assert call("./a.out") == ANSWERS


def test_completions_are_installed_where_the_shells_look(prefix):
    for shell, place in {
        "bash": "bash-completion/completions/hashbound",
        "zsh": "zsh/site-functions/_hashbound",
        "fish": "fish/vendor_completions.d/hashbound.fish",
    }.items():
        assert (prefix / "share" / place).read_bytes() == output("completions", shell)


def test_a_project_in_c_alone_finds_the_c_interface(prefix):
    linking, found = blocks("c", "cmake")[0], f"-DCMAKE_PREFIX_PATH={prefix}"
    assert run_consumer(linking, found, example="c/capitals.c") == ANSWERS
    call("sh", "-c", blocks("c", "sh")[0].replace("DIR", str(prefix)))
    assert call("./a.out") == ANSWERS


def test_the_c_library_has_a_soname_and_exports_only_its_functions():
    library = BUILD / "c/libhashbound_c.so"
    assert re.search(rb"SONAME +libhashbound_c\.so\.1\n", call("objdump", "-p", library))
    exported = call("nm", "-D", "--defined-only", "-j", library).decode().split()
    header = (PROJECT / "include/hashbound/hashbound.h").read_text()
    assert sorted(exported) == sorted(name for name in c_names() if f" {name}(" in header)


def refusal_of(*command):
    done = subprocess.run(command, capture_output=True, text=True, env=OFFLINE)
    assert done.returncode != 0
    return " ".join((done.stdout + done.stderr).split())


def refusal_of_cmake(*flags):
    return refusal_of("cmake", "-G", "Ninja", "-S", PROJECT, "-B", "out", *flags)


def test_offline_a_source_build_names_all_that_it_lacks():
    hidden = ["CMAKE_FIND_ROOT_PATH=/nowhere", "CMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"]
    message = refusal_of(*BUILD_WHEEL, *(f"--config-settings=cmake.define.{x}" for x in hidden))
    wanted = "libhwy-dev libxxhash-dev libeigen3-dev zlib1g-dev libzstd-dev"
    wanted += " libsimdjson-dev libcli11-dev"
    assert f"apt install {wanted}" in message
    assert len(re.findall(r"\.tar\.\w+ from https://\S+ \(the download failed: ", message)) == 7


@pytest.mark.parametrize("flag", ["HASHBOUND_DOWNLOAD=OFF", "FETCHCONTENT_FULLY_DISCONNECTED=ON"])
def test_a_packager_can_forbid_downloads(flag):
    message = refusal_of_cmake("-DHASHBOUND_SYSTEM_LIBRARIES=OFF", f"-D{flag}")
    assert message.count("(HASHBOUND_DOWNLOAD is off)") == 7
    assert "Downloading" not in message


def test_a_library_that_is_too_old_gives_way_to_a_release_whose_checksum_counts():
    Path("old/include").mkdir(parents=True)
    write(
        "old/include/xxhash.h", "#define XXH_VERSION_MAJOR    0\n#define XXH_VERSION_MINOR    7\n"
    )
    write("xxHash-0.8.3.tar.gz", "something else")
    here = Path.cwd()
    message = refusal_of_cmake(f"-DCMAKE_PREFIX_PATH={here}/old", f"-DHASHBOUND_RELEASES={here}")
    assert f"libxxhash-dev 0.7 in {here}/old/include is older than 0.8" in message
    assert "apt install libxxhash-dev Or" in message
    assert "xxHash-0.8.3.tar.gz has the SHA-256 " in message


def test_windows_gets_one_line_that_points_to_wsl():
    command = ["cmake", "-S", PROJECT, "-B", "out", "-DCMAKE_SYSTEM_NAME=Windows"]
    done = subprocess.run(command, capture_output=True, text=True, env=CLEAN)
    place, line = filter(str.strip, done.stderr.splitlines())
    assert place.startswith("CMake Error")
    assert "does not run on Windows: build it in WSL" in line
