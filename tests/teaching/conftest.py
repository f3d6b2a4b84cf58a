import shutil
from pathlib import Path

import pytest

from tests.live.conftest import address, context  # noqa: F401  (they are fixtures)

BUILT = Path(__file__).parents[2] / "_build" / "test-course"


@pytest.fixture(scope="session")
def built():
    if not (BUILT / "slides").is_dir():
        pytest.skip("the course is not built: run make test-course")
    return BUILT


@pytest.fixture
def course(built, tmp_path):
    """A copy of the built course, moved to a folder with an awkward name."""
    pages = shutil.ignore_patterns("slides", "project", "exam")
    return shutil.copytree(built, tmp_path / "my cöurse", ignore=pages)
