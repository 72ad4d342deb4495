"""Each way of building from source, from nothing. pip fetches what the package asks for."""

import pytest

from consumers import (
    ANSWERS,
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


@pytest.mark.parametrize("scheme", ["", "git+file://"])
def test_pip_installs_from_a_folder_and_from_git(scheme):
    environment = new_environment()
    pip_install(environment, f"{scheme}{copy_of_the_sources()}")
    check_installed(environment)
