"""ci/layers holds the includes to the tables of docs/architecture.md."""

import shutil
import subprocess

import pytest

from program import ROOT


@pytest.mark.parametrize("user, header, complaint", [
    ("core/framing/a.cpp", "core/checksum/b.h", ""),
    ("core/checksum/a.cpp", "core/framing/b.h", "core/checksum/ may not include core/framing/"),
    ("core/checksum/a.cpp", "../framing/b.h", "core/checksum/ may not include core/framing/"),
    ("reports/a.h", "conformance/load/b.h", "reports/ may not include conformance/"),
    ("conformance/verdict/a.cpp", "conformance/link/b.h", "conformance/verdict/ may not include conformance/link/"),
    ("conformance/verdict/a_test.cpp", "conformance/link/b.h", ""),
    ("conformance/new/a.cpp", "conformance/link/b.h", "conformance/new/ has no row in docs/architecture.md"),
])
def test_an_include_against_the_layers_is_named(tmp_path, user, header, complaint):
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs/architecture.md", tmp_path / "docs")
    source = tmp_path / user
    source.parent.mkdir(parents=True)
    source.write_text(f'#include "{header}"\n')
    included = (source.parent if header.startswith(".") else tmp_path) / header
    included.parent.mkdir(parents=True, exist_ok=True)
    included.touch()
    done = subprocess.run([ROOT / "ci/layers", tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == ((1, f"{user}:1: {complaint}\n") if complaint else (0, ""))
