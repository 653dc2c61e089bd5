"""Each mistake gets one clear message and its exit status, and never a pass."""

import grp
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cable import Cable
from program import PATIENCE_S, PROGRAM, mbconform

NOBODY = 65534


def assert_refused(done, status, *phrases):
    assert (done.returncode, done.stdout) == (status, ""), done.stderr
    [message] = done.stderr.splitlines()
    assert message.startswith("mbconform: ")
    for phrase in phrases:
        assert str(phrase) in message


@pytest.mark.parametrize("words, phrase", [
    ("run --profile pego-plusr", "did you mean 'pego-plusr-dl3'"),
    ("serve --profile westlok-intellis", "did you mean 'westlock-intellis'"),
    ("run --set holdng=0-9", "did you mean 'holding'"),
    ("run --profile despatch-protocol-plus --set pasword2=1", "did you mean 'password2'"),
    ("run --set holding=9-1", "'9-1'"),
    ("run --fault ignores-cheksum", "did you mean 'ignores-checksum'"),
    ("run --allow wirte", "did you mean 'write'"),
    ("run --only nothing*", "selects nothing"),
    ("run --only read-holding.support --only nothing*", "selects nothing"),
    ("run --skip *", "no check to run"),
    ("run --unit 0", "--unit"),
    ("run --baud fast", "'fast'"),
    ("run --colour", "--colour"),
    ("rn", "did you mean 'run'"),
    ("list port", "did you mean 'ports'"),
    ("decode 01 0G", "hex"),
    ("", "--help"),
])
def test_wrong_usage(words, phrase):
    assert_refused(mbconform(*words.split()), 2, phrase)


@pytest.mark.parametrize("last_line, cause", [
    ("titel: An oven", "unknown key 'titel'; did you mean 'title'"),
    ("line: {baud: fast}", "'fast' should be a whole number"),
    ("line: {baud: 9600]", "not valid YAML"),
])
def test_a_broken_profile_is_refused_with_its_file_line_and_cause(tmp_path, last_line, cause):
    profile = tmp_path / "oven.yaml"
    profile.write_text(f"schema: 1\nname: oven\nextends: generic\n{last_line}\n")
    assert_refused(mbconform("run", "--profile", profile), 2, f"{profile}:4:", cause)


def test_a_missing_profile_file(tmp_path):
    assert_refused(mbconform("run", "--profile", tmp_path / "oven.yaml"), 2, tmp_path / "oven.yaml", "No such file")


@pytest.mark.parametrize("option", ["--json", "--junit"])
@pytest.mark.parametrize("path", ["missing/report", "."])
def test_a_report_that_cannot_be_written_is_found_before_anything_is_sent(tmp_path, option, path):
    with Cable() as cable:
        done = mbconform("run", "--port", cable.master_port, option, tmp_path / path)
    assert_refused(done, 2, "cannot write", tmp_path / path)
    assert cable.requests == []


@pytest.mark.parametrize("name", ["run", "serve"])
def test_no_such_port(tmp_path, name):
    assert_refused(mbconform(name, "--port", tmp_path / "ttyUSB0"), 3, tmp_path / "ttyUSB0", "list ports")


def test_a_file_is_not_a_port_and_is_left_alone(tmp_path):
    path = tmp_path / "notes"
    path.write_text("keep")
    assert_refused(mbconform("run", "--port", path), 3, "not a serial port")
    assert path.read_text() == "keep"


def test_no_permission_names_the_group():
    is_root = os.geteuid() == 0
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if is_root else {}
    with Cable() as cable, tempfile.TemporaryDirectory() as folder:
        os.chmod(cable.master_port, 0o060)
        group = grp.getgrgid(os.stat(cable.master_port).st_gid).gr_name
        # The build may lie where that user cannot reach it.
        Path(folder).chmod(0o755)
        program = Path(shutil.copy(PROGRAM, folder))
        program.chmod(0o755)
        done = subprocess.run([program, "run", "--port", cable.master_port], capture_output=True, text=True,
                              timeout=PATIENCE_S, **user)
    assert_refused(done, 3, "Permission denied", f"group {group}")


def test_a_silent_device_is_given_up_with_advice():
    with Cable() as cable:
        done = mbconform("run", "--port", cable.master_port, "--unit", 17)
    assert_refused(done, 3, "no reply from unit 17", "--unit", "--baud", "--parity", "wiring")
    # Each try waits for a timeout, so this bounds the wait without timing a busy machine.
    assert 1 <= len(cable.requests) <= 20


def test_a_run_without_a_port_writes_reports_that_do_not_pass(tmp_path):
    done = mbconform("run", "--port", tmp_path / "ttyUSB0", "--json", "r.json", "--junit", "r.xml", cwd=tmp_path)
    assert done.returncode == 3
    assert json.loads((tmp_path / "r.json").read_text())["complete"] is False
    assert ElementTree.parse(tmp_path / "r.xml").getroot().get("errors") == "1"
