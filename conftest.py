"""Settings shared by the unit tests, the docstring examples and the notebooks."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from orbrel.publishing._cells import kernel_environment

# nbval's kernels inherit these.
os.environ.update(kernel_environment("notebook"), ORBREL_CHECK_CORNERS="1")

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Otherwise every full collection of garbage goes through all the tests and libraries.
    gc.freeze()


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data and results, which the project may not include."""
    folder = os.environ.get("ORBREL_REFERENCE")
    if not folder:
        pytest.skip("ORBREL_REFERENCE is unset: see docs/testing.md for the reference data")
    assert Path(folder).is_dir(), f"ORBREL_REFERENCE names no folder: {folder}"
    return Path(folder).resolve()
