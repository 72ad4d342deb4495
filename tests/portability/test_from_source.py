"""Each way of building from source, from nothing. pip fetches what the package asks for.

HASHBOUND_RELEASES may name copies of the pinned releases. Without it, CMake downloads them.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from consumers import (
    ANSWERS,
    call,
    check_installed,
    copy_of_the_sources,
    new_environment,
    pip_install,
    run_consumer,
)
from snippets import blocks


def test_the_library_is_fetched_from_a_git_url():
    fetch = blocks("library", "cmake")[1].replace("<url>", copy_of_the_sources().as_uri())
    quick = "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON"
    # Without the system's libraries, and first with only the dictionaries.
    small = fetch.replace("::hashbound", "::dictionary")
    assert run_consumer(small, *quick, "-DHASHBOUND_SYSTEM_LIBRARIES=OFF") == ANSWERS
    build = Path("out/_deps/hashbound-build")
    assert sorted(os.listdir(build / "releases")) == ["highway-1.2.0", "xxHash-0.8.3"]
    objects = " ".join(map(str, build.rglob("*.o")))
    assert "unity_dictionary" in objects
    assert "geometry" not in objects

    forbidden = "-DHASHBOUND_DOWNLOAD=OFF", "-DHASHBOUND_RELEASES=/nowhere"
    with pytest.raises(subprocess.CalledProcessError) as failure:
        run_consumer(fetch, *forbidden)
    assert b"apt install libeigen3-dev" in failure.value.output
    assert run_consumer(fetch, "-DHASHBOUND_DOWNLOAD=ON", "-DHASHBOUND_RELEASES=") == ANSWERS


def test_a_wheel_works_in_a_clean_environment():
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", copy_of_the_sources())
    shutil.rmtree("origin")
    environment = new_environment()
    pip_install(environment, *Path().glob("*.whl"))
    check_installed(environment)


@pytest.mark.parametrize("scheme", ["", "git+file://"])
def test_pip_installs_from_a_folder_and_from_git(scheme):
    environment = new_environment()
    quick = "--config-settings=cmake.build-type=None"  # The wheel's test optimises.
    # One takes the system's libraries, and the other the pinned releases.
    system = f"--config-settings=cmake.define.HASHBOUND_SYSTEM_LIBRARIES={bool(scheme)}"
    pip_install(environment, quick, system, f"{scheme}{copy_of_the_sources()}")
    check_installed(environment)
