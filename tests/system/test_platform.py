"""Only platform/ talks to the operating system, so another system needs only another file there."""

import re

from tool import PROJECT

# Every other header whose name ends in .h counts as the system's.
LIBRARIES = (
    r"(fast_float|hashbound|hwy|nanobind)/.*"
    r"|(arm_neon|\w+intrin|iconv|simdjson|std(def|int)|xxhash|z(dict|lib|std\w*)|Python)\.h"
)


def system_headers(text):
    names = re.findall(r'^\s*#\s*include\s*[<"]([^>"]+)', text, flags=re.MULTILINE)
    suspects = (name for name in names if name.endswith(".h") or name == "csignal")
    return [name for name in suspects if not re.fullmatch(LIBRARIES, name)]


def sources():
    for root in "include/hashbound", "src", "c", "cli":
        for path in (PROJECT / root).rglob("*.[ch]*"):
            yield path, path.relative_to(PROJECT / root).parts[0] == "platform"


def test_system_headers_are_included_only_in_platform():
    found = {path: system_headers(path.read_text()) for path, _ in sources()}
    assert {"unistd.h", "sys/mman.h"} <= set(found[PROJECT / "src/platform/posix_files.cpp"])
    assert "csignal" in found[PROJECT / "src/platform/posix_process.cpp"]
    assert not {path: found[path] for path, inside in sources() if found[path] and not inside}


def test_the_private_headers_of_platform_pass_on_no_system_header():
    headers = list((PROJECT / "src/platform").glob("*.hpp"))
    assert headers
    assert not [path for path in headers if system_headers(path.read_text())]
