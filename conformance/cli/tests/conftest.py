import os
import tempfile

import pytest

from cmake_project import must
from program import PROGRAM
from slaves import IndependentSlaves

STATE = tempfile.TemporaryDirectory()


def pytest_configure():
    # Fixtures that outlast a test must not use the real state folder either.
    os.environ["XDG_STATE_HOME"] = STATE.name
    if not PROGRAM.is_file():
        raise pytest.UsageError(f"there is no {PROGRAM}: run ci/quickstart, or set MBCONFORM")


@pytest.fixture(autouse=True)
def journals(tmp_path, monkeypatch):
    """Where journals go by default."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "state/mbconform"


@pytest.fixture(scope="session")
def slaves(tmp_path_factory):
    return IndependentSlaves(tmp_path_factory.mktemp("slaves"))


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed here")
    must("cmake", "--install", PROGRAM.parent, "--prefix", folder, cwd=folder)
    return folder
