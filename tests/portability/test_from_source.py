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


def test_the_library_is_fetched_from_a_git_url():
    fetch = f"""include(FetchContent)
        FetchContent_Declare(hashbound GIT_REPOSITORY {copy_of_the_sources().as_uri()} GIT_TAG main)
        FetchContent_MakeAvailable(hashbound)"""
    assert run_consumer(fetch, "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON") == ANSWERS


@pytest.mark.parametrize("scheme", ["", "git+file://"])
def test_pip_installs_from_a_folder_and_from_git(scheme):
    environment = new_environment()
    pip_install(environment, f"{scheme}{copy_of_the_sources()}")
    check_installed(environment)
