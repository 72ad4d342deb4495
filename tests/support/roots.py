"""Small Debian systems in a folder, to run programs in. These need root."""

import os
import subprocess
from pathlib import Path

import pytest

from consumers import call
from tool import PROJECT

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="changes the root folder")


def debian_root(release, *packages):
    """A fresh one, from the mirror that this machine uses."""
    if not (mirror := call("sh", "-c", ". tools/apt.sh && debian_mirror", cwd=PROJECT).strip()):
        pytest.skip("this machine has no Debian mirror")
    included = [f"--include={','.join(packages)}"] if packages else []
    call("debootstrap", "--variant=minbase", *included, release, root := Path(release), mirror)
    return root.resolve()


def inside(root, script, user="root", environment=None):
    """The output of a shell script, whose mounts end with it."""
    mounts = 'for part in dev proc sys; do mount --rbind /$part "$0/$part" || exit; done; exec "$@"'
    login = ["chroot", f"--userspec={user}:{user}", root, "env", "-i", "PATH=/usr/bin:/bin"]
    login += [f"{name}={value}" for name, value in (environment or {}).items()]
    command = ["unshare", "--mount", "sh", "-c", mounts, root, *login, "sh", "-ec", script]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout[-20_000:]
    return done.stdout
