"""Each way of building from source, from nothing. pip fetches what the package asks for."""

import shutil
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
    assert run_consumer(fetch, "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON") == ANSWERS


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
    pip_install(environment, quick, f"{scheme}{copy_of_the_sources()}")
    check_installed(environment)
