"""A run says so when it has tested less than its user may think."""

import json

import pytest

from firmware import example
from program import mbconform, only, run_report
from slaves import served

SELF_TEST = "self-test: no device was tested"


def test_with_no_target_every_report_says_that_no_device_was_tested(tmp_path):
    reports = {kind: tmp_path / f"report.{kind}" for kind in ("html", "markdown", "junit", "json")}
    options = [word for kind, path in reports.items() for word in (f"--{kind}", path)]
    done = mbconform("run", "--baud", 9600, "--unit", 17, *only("read-holding.map"), *options)
    assert done.returncode == 0
    assert f"CONFORMS ({SELF_TEST})" in done.stdout.splitlines()[-1]
    assert all(SELF_TEST in path.read_text() for path in reports.values())
    assert SELF_TEST in mbconform("report", reports["json"]).stdout


def test_a_baseline_of_firmware_does_not_pass_without_a_target(tmp_path):
    firmware = ("--firmware", example(tmp_path))
    checks = ("--profile", "generic", *only("read-holding.map"))
    baseline, result = tmp_path / "baseline.yaml", tmp_path / "result.json"
    assert SELF_TEST not in mbconform("run", *firmware, *checks, "--json", result).stdout
    assert mbconform("baseline", result, "-o", baseline).returncode == 0
    assert mbconform("run", *firmware, *checks, "--baseline", baseline).returncode == 0
    forgotten = mbconform("run", *checks, "--baseline", baseline)
    assert (forgotten.returncode, "was made on a device or on firmware" in forgotten.stdout) == (1, True)


@pytest.mark.parametrize("words", [("run", "--profile", "generic", "--vectors"), ("replay",)])
def test_a_vector_whose_data_is_not_compared_says_so(tmp_path, words):
    vector = tmp_path / "mine.yaml"
    vector.write_text(json.dumps({"schema": 1, "document": "Mine", "profiles": ["generic"], "exchanges": [
        {"id": "first", "title": "Register 0 reads 1234h.", "source": "REQ-1", "origin": "derived",
         "request": "01 03 00 00 00 01", "response": "01 03 02 12 34"}]}))
    with served("--listen", "127.0.0.1:0") as address:
        done = mbconform(*words, vector, "--tcp", address)
    assert (done.returncode, "was not compared" in done.stdout) == (0, True)


def test_a_reserved_unit_is_taken_with_a_warning_and_unit_zero_only_on_tcp():
    status, report = run_report("--profile", "generic", "--unit", 255, *only("read-holding.map"))
    assert (status, "unit 255 is reserved" in json.dumps(report)) == (0, True)
    assert mbconform("run", "--profile", "generic", "--unit", 0).returncode == 2
    with served("--listen", "127.0.0.1:0") as address:
        status, report = run_report("--tcp", address, "--unit", 0, *only("read-holding.map"))
    assert (status, "reserved" in json.dumps(report["runs"])) == (0, False)
