import pytest

from program import PROGRAM
from slaves import IndependentSlaves


def pytest_configure():
    if not PROGRAM.is_file():
        raise pytest.UsageError(f"there is no {PROGRAM}: run ci/quickstart, or set MBCONFORM")


@pytest.fixture(scope="session")
def slaves(tmp_path_factory):
    return IndependentSlaves(tmp_path_factory.mktemp("slaves"))
