"""A user without sudo, on a Debian that has only a compiler, make, CMake and git."""

import os
import shutil

from consumers import call
from roots import debian_root, inside, needs_root
from tool import PROJECT


@needs_root
def test_the_demo_the_installation_and_the_tests_work():
    root = debian_root("trixie", "g++", "make", "cmake", "git", "ca-certificates")
    inside(root, "/usr/sbin/useradd --create-home guest && ! command -v sudo python3 ninja")
    # It must reach what this machine does, and trust the same certificates.
    for name in "etc/hosts", "etc/pip.conf", "etc/ssl/certs/ca-certificates.crt":
        if os.path.exists(f"/{name}"):
            shutil.copy(f"/{name}", root / name)
    network = {x: y for x, y in os.environ.items() if x.startswith("PIP_") or "proxy" in x.lower()}
    files = "git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C"
    call("sh", "-c", f"{files} '{root}/home/guest'", cwd=PROJECT)
    inside(root, "chown -R guest: /home/guest")

    def as_guest(script):
        return inside(root, f"cd; {script}", "guest", network | {"HOME": "/home/guest"})

    shown = as_guest("make demo")
    assert "\nbrwon\novre\n" in shown
    assert "Europe/Lisbon" in shown
    assert "100% tests passed" in as_guest("make test")
    as_guest("make install PREFIX=$HOME/.local && make clean")
    assert as_guest(".local/bin/hashbound --version").startswith("hashbound ")
    shutil.rmtree(root)
