"""Other projects that use hashbound, in the current folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tool import PROJECT, write

ANSWERS = b"Lima\nNairobi\nunknown\n"
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
# With this, a download goes to a closed port of this machine, and fails as it does offline.
OFFLINE = {
    name: value
    for name, value in CLEAN.items()
    if name.lower() not in ("no_proxy", "hashbound_releases")
}
OFFLINE["https_proxy"] = "http://127.0.0.1:1"


def call(*command, **options):
    return subprocess.check_output(command, **{"env": CLEAN} | options)


def run_consumer(using_the_library, *flags, example="capitals.cpp", **options):
    source = shutil.copy(PROJECT / "examples" / example, "app" + Path(example).suffix)
    write(
        "CMakeLists.txt",
        f"""cmake_minimum_required(VERSION 3.25)
        project(consumer {"C" if source == "app.c" else "CXX"})
        add_executable(app {source})
        {using_the_library}""",
    )
    call("cmake", "-G", "Ninja", "-B", "out", *flags, **options)
    call("cmake", "--build", "out", **options)
    return call("out/app")


def copy_of_the_sources():
    """A git repository with what a build needs."""
    for folder in "c", "cli", "cmake", "examples", "include", "python", "src":
        shutil.copytree(PROJECT / folder, f"origin/{folder}")
    for name in "CMakeLists.txt", "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(PROJECT / name, "origin")
    git = ["git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in "init -q -b main", "add .", "commit -q --no-gpg-sign -m test":
        call(*git, *step.split())
    return Path("origin").resolve()


def new_environment():
    call(sys.executable, "-m", "venv", "--without-pip", "clean")
    return Path("clean").resolve()


def pip_install(environment, *arguments):
    call(sys.executable, "-m", "pip", "--python", environment / "bin/python", "install", *arguments)


def needed_by(binary):
    """The libraries that it names, apart from those of C."""
    needed = re.findall(r"NEEDED +(\S+)", call("objdump", "-p", binary).decode())
    assert needed
    return [
        name
        for name in needed
        if not name.startswith(("libc.", "libm.", "libgcc_s.", "ld-", "libpthread.", "libdl."))
    ]


def check_libraries(binary, environment):
    """It needs only the C library, and perhaps a simdjson that the wheel has brought."""
    for name in needed_by(binary):
        assert name.startswith("libsimdjson.so"), name
        assert re.search(r"R(UN)?PATH +\$ORIGIN[^:\s]*\n", call("objdump", "-p", binary).decode())
        # This machine has the library too, so a run that works would show nothing.
        loaded = Path(re.search(rf"{name} => (\S+)", call("ldd", binary).decode())[1]).resolve()
        assert loaded.is_relative_to(environment)
        notices = environment.glob("lib/*/site-packages/hashbound-*/licenses/simdjson/*")
        assert any("Apache License" in path.read_text() for path in notices)
        # The copy takes the system's C++ library, as NumPy does. That of GCC 5 must do.
        assert set(needed_by(loaded)) <= {"libstdc++.so.6"}
        versions = re.findall(r"GLIBCXX_3\.4\.(\d+)", call("objdump", "-p", loaded).decode())
        assert all(int(version) <= 21 for version in versions)
        assert b"__cxa_throw" not in call("nm", "-D", "--defined-only", binary)


def check_installed(environment):
    """The package and the command work with NumPy alone, and need no library installed for them."""
    tool, table = environment / "bin/hashbound", write("t.csv", "k,v\nż,007\n")
    call("zstd", "-qf", table)
    call(tool, "build", "t.csv.zst", "-o", "tool.hbd")
    lines = write("t.jsonl", '{"k": "\\u017c", "v": "007"}\n')
    call(tool, "build", lines, "--key", "k", "--value", "v", "-o", "json.hbd")
    script = """if True:
        import sys, numpy, hashbound
        hashbound.build("d.hbd", "t.csv.zst")
        assert hashbound.open("d.hbd") == hashbound.open("tool.hbd") == {"ż": "007"}
        assert hashbound.open("json.hbd") == {"ż": "007"}
        texts = [f"{n} is one of many texts that are much alike" for n in range(2000)]
        hashbound.build_table("t.hbt", {"k": list(range(2000)), "v": texts}, compress=True)
        assert hashbound.open_table("t.hbt")[7] == {"v": texts[7]}
        assert "/libzstd" not in open("/proc/self/maps").read()
        assert hashbound.same("t.jsonl", "t.csv.zst")
        assert hashbound.RandomProjection(2).fit_transform(numpy.eye(3, dtype=int)).shape == (3, 2)
        assert not {"pandas", "pyarrow", "sklearn"} & sys.modules.keys()
        try:
            import hashbound.dask
        except ImportError as error:
            assert "hashbound[dask]" in str(error)
            print("hashbound", hashbound.__version__)"""
    assert call(environment / "bin/python", "-c", script) == call(tool, "--version")
    assert call(environment / "bin/python", "-m", "hashbound", "--help") == call(tool, "--help")
    package = next(environment.glob("lib/*/site-packages/hashbound"))
    assert {"py.typed", "_native.pyi"} <= set(os.listdir(package))
    for binary in tool, *package.glob("*.so"):
        check_libraries(binary, environment)
