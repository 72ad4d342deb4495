"""Other projects build against the library, and other processors write the same bytes."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from tool import BUILD, PROJECT, TOOL, cdb_text, output, write

ANSWERS = b"Lima\nNairobi\nunknown\n"
only_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="emulates from x86-64")


def call(*command, **options):
    return subprocess.check_output(command, **options)


def run_consumer(getting_the_library, *flags):
    shutil.copy(PROJECT / "examples/capitals.cpp", ".")
    write(
        "CMakeLists.txt",
        f"""cmake_minimum_required(VERSION 3.25)
        project(consumer CXX)
        {getting_the_library}
        add_executable(capitals capitals.cpp)
        target_link_libraries(capitals PRIVATE hashbound::hashbound)""",
    )
    call("cmake", "-G", "Ninja", "-B", "out", *flags)
    call("cmake", "--build", "out")
    return call("out/capitals")


def test_an_installed_library_is_found_by_cmake_and_pkg_config():
    call("cmake", "--install", BUILD, "--prefix", "first")
    prefix = Path("first").rename("moved").resolve()
    assert call(prefix / "bin/hashbound", "--version").startswith(b"hashbound ")
    assert (
        run_consumer("find_package(hashbound REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}") == ANSWERS
    )
    environment = os.environ | {"PKG_CONFIG_PATH": str(next(prefix.glob("**/pkgconfig")))}
    flags = call("pkg-config", "--cflags", "--libs", "hashbound", env=environment).split()
    call("g++", "-std=c++20", "capitals.cpp", *flags)
    assert call("./a.out") == ANSWERS


def test_the_library_is_fetched_from_a_git_url():
    for folder in ("cmake", "include", "src"):
        shutil.copytree(PROJECT / folder, f"origin/{folder}")
    shutil.copy(PROJECT / "CMakeLists.txt", "origin")
    git = ["git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in ("init -q -b main", "add .", "commit -q --no-gpg-sign -m test"):
        call(*git, *step.split())
    url = Path("origin").resolve().as_uri()
    fetch = f"""include(FetchContent)
        FetchContent_Declare(hashbound GIT_REPOSITORY {url} GIT_TAG main)
        FetchContent_MakeAvailable(hashbound)"""
    quickly = ["-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON"]
    assert run_consumer(fetch, *quickly) == ANSWERS


@only_x86
@pytest.mark.parametrize("processor", ["qemu64", "Nehalem", "Haswell"])
def test_older_x86_processors_write_the_same_file(processor):
    write("t", cdb_text((b"%d" % n * n, b"v") for n in range(2000)))
    build = ["build", "t", "--format", "cdb", "--seed", "1", "-o"]
    output(*build, "here.hbd")
    call("qemu-x86_64", "-cpu", processor, TOOL, *build, "there.hbd", stderr=subprocess.DEVNULL)
    assert Path("there.hbd").read_bytes() == Path("here.hbd").read_bytes()


@only_x86
def test_aarch64_writes_the_golden_files():
    os.mkdir("headers")
    for name in ("hwy", "xxhash.h"):
        os.symlink(f"/usr/include/{name}", f"headers/{name}")
    sources = []
    for folder in ("core", "hash", "perfect", "dictionary"):
        files = sorted((PROJECT / "src" / folder).glob("*.cpp"))
        sources += [path for path in files if path.name.endswith("_kernels.cpp")]
        others = "".join(f'#include "{path}"\n' for path in files if path not in sources)
        sources.append(write(f"{folder}.cpp", others))
    includes = [f"-I{PROJECT / folder}" for folder in ("include", "src", "tests")]
    program = PROJECT / "tests/system/golden_writer.cpp"
    call(
        "aarch64-linux-gnu-g++",
        "-std=c++20",
        "-O1",
        "-static",
        "-Iheaders",
        *includes,
        *sources,
        program,
    )
    for processor in ("cortex-a53", "max"):
        call("qemu-aarch64", "-cpu", processor, "a.out")
        for name in ("dictionary-v1.hbd", "perfect-hash-v1.hbp"):
            assert Path(name).read_bytes() == (PROJECT / "tests/data" / name).read_bytes()
            os.remove(name)


@only_x86
def test_the_containers_need_no_linking_and_work_with_neon():
    program = PROJECT / "tests/system/header_only.cpp"
    call("aarch64-linux-gnu-g++", "-std=c++20", "-O1", "-static", f"-I{PROJECT}/include", program)
    call("qemu-aarch64", "a.out")
