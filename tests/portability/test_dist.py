"""What `make dist` has left in dist/."""

import random
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

from consumers import CLEAN, call, check_installed, new_environment, pip_install
from roots import debian_root, inside, needs_root
from tool import PROJECT, TOOL, write

DIST = PROJECT / "dist"
INSIDE_BOTH = {"CLI11", "eigen", "fast_float", "highway", "simdjson", "xxHash", "zlib", "zstd"}
INSIDE_BOTH |= {"libcxx", "libcxxabi", "libunwind", "zig"}


def only(pattern):
    (path,) = DIST.glob(pattern)
    return path


@pytest.fixture
def static_tool():
    call("tar", "-xf", only("*-linux-*.tar.gz"), "--strip-components=1")
    return Path("bin/hashbound").resolve()


def test_each_file_has_its_checksum():
    checked = call("sha256sum", "--check", "--strict", "SHA256SUMS", cwd=DIST).decode()
    others = sorted(path.name for path in DIST.iterdir() if path.name != "SHA256SUMS")
    assert sorted(re.findall(r"(.*): OK", checked)) == others
    assert len(others) == 3


def test_each_has_the_licences_of_what_it_contains():
    def licensed(names):
        return set(re.findall(r"/licenses/(\w+)/\w", "\n".join(names)))

    with zipfile.ZipFile(only("*.whl")) as wheel:
        assert licensed(wheel.namelist()) == INSIDE_BOTH | {"nanobind", "robin_map"}
        assert any(name.endswith("/licenses/LICENSE") for name in wheel.namelist())
    with tarfile.open(only("*-linux-*.tar.gz")) as archive:
        assert licensed(archive.getnames()) == INSIDE_BOTH | {"encodings", "hashbound", "musl"}
    with tarfile.open(only("*.[0-9].tar.gz")) as archive:
        tops = {name.split("/")[1] for name in archive.getnames()}
        assert {"LICENSE", "src"} <= tops
        assert not {"build", "dist"} & tops


def test_pip_installs_from_the_source_distribution():
    environment = new_environment()
    pip_install(environment, "--config-settings=cmake.build-type=None", only("*.[0-9].tar.gz"))
    check_installed(environment)


def test_auditwheel_accepts_the_wheel_and_it_passes_the_tests_of_the_package():
    report = " ".join(
        call(sys.executable, "-m", "auditwheel", "show", only("*.whl")).decode().split()
    )
    assert int(re.search(r'following platform tag: "manylinux_2_(\d+)_', report)[1]) <= 28
    environment = new_environment()
    pip_install(environment, only("*.whl"))
    check_installed(environment)
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "target", only("*.whl"))
    Path("target/c").symlink_to(TOOL.parents[1] / "c")
    pytest_on(
        "target",
        "tests/python",
        "tests/surface/test_package.py",
        PYTHONPATH=Path("target").resolve(),
    )


def pytest_on(build, *arguments, **environment):
    environment = CLEAN | environment | {"HASHBOUND_BUILD": Path(build).resolve()}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--basetemp",
        Path("runs").resolve(),
        *arguments,
    ]
    done = subprocess.run(command, cwd=PROJECT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-20_000:]


@needs_root
def test_the_native_parts_of_the_wheel_load_in_debian_11():
    root = debian_root("bullseye")
    with zipfile.ZipFile(only("*.whl")) as wheel:
        wheel.extractall(root / "wheel")
    # Its Python is too old for the package, so the loader is asked what the module lacks.
    lacking = re.findall(
        r"undefined symbol: (\w+)|(not found)", inside(root, "ldd -r /wheel/*/_native*.so")
    )
    assert lacking
    assert all(re.match("_?Py", name) for name, _ in lacking)
    script = """cd /wheel/*.data/scripts; chmod +x hashbound
        printf 'k,v\\n\\351,1\\n' | gzip >t.csv.gz
        ./hashbound build t.csv.gz --encoding cp1252 -o d.hbd; ./hashbound get d.hbd é"""
    assert inside(root, script) == "1\n"
    shutil.rmtree(root)


@needs_root
def test_the_static_tool_runs_in_an_empty_root(static_tool):
    Path("empty").mkdir()
    shutil.copy(static_tool, "empty")

    def alone(*arguments, **options):
        return call("chroot", "empty", "/hashbound", *arguments, **options).decode()

    for encoding, text in {
        "cp1252": "é€",
        "cp932": "①髙\\",
        "mac_roman": "∆",
        "utf-16": "😀",
    }.items():
        write("empty/t.csv", f"k,v\n{text},1\n".encode(encoding))
        alone("build", "t.csv", "--encoding", encoding, "-o", "d.hbd")
        assert alone("get", "d.hbd", text) == "1\n"
    lines = "".join(f'{{"k": {n}, "v": "text number {n}"}}\n' for n in range(300_000))
    call("zstd", "-q", write("empty/t.jsonl", lines))
    alone(
        "build",
        "t.jsonl.zst",
        "--key",
        "k",
        "--table",
        "--compress",
        "--memory",
        "1M",
        "-o",
        "t.hbt",
    )
    assert "text number 7" in alone("get", "t.hbt", "7")
    assert alone("same", "t.jsonl", "t.jsonl.zst").startswith("same")
    np.save("empty/p.npy", np.eye(3))
    assert alone("near", "p.npy", "p.npy", "-k", "1") == "0\t0\t0\n1\t1\t0\n2\t2\t0\n"


def test_the_static_tool_passes_the_tests_of_the_tool(static_tool):
    for example in TOOL.parent.iterdir():
        if not (link := static_tool.with_name(example.name)).exists():
            link.symlink_to(example)
    # The test below takes the place of those of the encodings' names.
    pytest_on(
        ".", "tests/cli", "tests/surface/test_tool.py", "--ignore=tests/cli/test_encoding_names.py"
    )


def test_the_static_tool_writes_the_bytes_that_the_local_one_does(static_tool):
    draw = np.random.default_rng(1)
    np.save("p.npy", draw.normal(size=(3000, 300)).astype(np.float32))
    rows = (f"key {n},{draw.integers(50)},{draw.normal():.17g}\n" for n in range(200_000))
    write("t.csv", "k,n,x\n" + "".join(rows))
    typed = "t.csv --table --type n=int64 --type x=float64"
    commands = [
        "build t.csv",
        f"build {typed} --compress",
        f"build {typed} --drop-keys --delta 0.01",
    ]
    commands += [
        f"project p.npy --dim 40 --method {x}"
        for x in ("orthogonal", "gaussian", "sign", "hadamard")
    ]
    for command in commands:
        for tool, name in (TOOL, "local"), (static_tool, "static"):
            call(tool, *command.split(), "--seed", "1", "--force", "-o", name)
        assert Path("local").read_bytes() == Path("static").read_bytes(), command


def sample_in(name, draw):
    """Lines of characters that the encoding has, and of bytes that it may refuse."""
    codes = [
        *range(0x21, 0x3100),
        *draw.sample(range(0x3100, 0xD800), 6000),
        *range(0xF900, 0xFFFE),
    ]
    codes += draw.sample(range(0x10000, 0x30000), 2000)
    draw.shuffle(codes)
    text = "".join(map(chr, codes)).encode()
    known = subprocess.run(["iconv", "-c", "-t", name], input=text, capture_output=True).stdout
    return [
        known,
        known[:-1],
        *(known[:64] + draw.randbytes(draw.randrange(1, 5)) for _ in range(4)),
    ]


def test_the_static_tool_reads_each_encoding_as_glibc_does_or_says_that_it_cannot(static_tool):
    def reading(tool, name):
        command = [tool, "digest", "t", "--format", "lines", "--seed", "1", "--encoding", name]
        done = subprocess.run(command, capture_output=True, text=True)
        return (
            "unknown"
            if "is unknown to this static" in done.stderr
            else (done.returncode, done.stdout)
        )

    unknown, sound = set(), 0
    for name in call("iconv", "-l").decode().replace("//", "").split():
        for data in sample_in(name, random.Random(name)):
            write("t", data)
            if (found := reading(static_tool, name)) == "unknown":
                unknown.add(name)
                break
            assert found == reading(TOOL, name), (name, data[64:68])
            sound += found[0] == 0
    assert sound > 3000
    stateful = r".*(93[03579]|13(64|71|88|90|99))|.*2022.*|TSCII|UTF-?7.*"
    assert all(re.fullmatch(stateful, name) for name in unknown), unknown
