"""Causes in the reports, reruns, older baselines, and servers that a run starts."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest
import yaml

from program import ids, mbconform, only, run_report
from slaves import served

SERVER = f"{sys.executable} {Path(__file__).with_name('small_server.py')} {{tcp_port}}"
SMALL_MAP = ("--set", "holding=0-199", "--set", "coils=0-199", "--set", "input=none", "--set", "discrete=none")
CONNECTIONS = only("tcp.two-connections", "tcp.stalled-connection")


def test_each_report_has_one_entry_for_a_cause(tmp_path):
    done = mbconform("run", "--fault", "bit-count-one-more", "--json", "r.json", "--markdown", "r.md", cwd=tmp_path)
    report = json.loads((tmp_path / "r.json").read_text())
    failures = [result for result in report["results"] if result["verdict"] == "fail"]
    assert (len(failures) > 3, report["causes"]) == (True, 1)
    assert {result["cause"] for result in failures} == {failures[0]["id"]}
    assert done.stdout.count("FAIL  ") == 1
    assert f"{len(failures)} fail (1 cause)" in done.stdout
    for text in (done.stdout, (tmp_path / "r.md").read_text()):
        assert text.count("quantities that are a multiple of 8") == 1
        assert "read-discrete.at-limit" in text.replace("\\", "")


@pytest.mark.parametrize("fault", ["long-read-overflows", "refused-value-stored", "early-reply", "no-byte-count"])
def test_each_printed_rerun_reproduces_its_failure(fault):
    entries = re.findall(r"^FAIL  (\S+).*?rerun +([^\n]*)", mbconform("run", "--fault", fault).stdout, re.M | re.S)
    assert entries
    for name, rerun in entries:
        done = mbconform(*shlex.split(rerun)[1:], "--json", "-")
        assert name in ids(json.loads(done.stdout), "fail"), rerun


def test_an_older_baseline_says_that_a_newly_found_fault_is_new_to_this_release(tmp_path):
    mbconform("run", "--profile", "generic", "--json", tmp_path / "r.json")
    mbconform("baseline", tmp_path / "r.json", "-o", tmp_path / "new.yaml")
    baseline = yaml.safe_load((tmp_path / "new.yaml").read_text())
    del baseline["profiles"]["generic"]["checks_revision"]
    (tmp_path / "old.yaml").write_text(yaml.safe_dump(baseline))
    for fault, name, is_new in (("second-unit", "old.yaml", True), ("second-unit", "new.yaml", False),
                                ("any-coil-value", "old.yaml", False)):
        done = mbconform("run", "--fault", fault, "--baseline", tmp_path / name)
        assert (done.returncode, "new to this release" in done.stdout) == (1, is_new), (fault, name)


def test_a_second_unit_on_a_bus_fails_only_if_the_device_is_alone():
    line = ("--profile", "pego-plusr-dl3", "--baud", 115200, "--only", "bus.similar-units")
    with served("--fault", "unit-seven-bits", *line[:4]) as port:
        assert ids(run_report("--port", port, *line)[1], "warn") == {"bus.similar-units"}
        assert ids(run_report("--port", port, *line, "--alone")[1], "fail") == {"bus.similar-units"}


def test_a_started_server_is_sent_everything_and_restarted_when_it_dies():
    status, report = run_report("--exec", f"{SERVER} dies-past-the-coils", *SMALL_MAP, *only("write-*"))
    assert (status, report["complete"], ids(report, "fail")) == (1, True, {"write-coil.past-the-end"})
    assert "write-register.past-the-end" in ids(report, "pass")


@pytest.mark.parametrize("habit, verdict", [("", "pass"), ("one-connection", "skip"), ("reads-under-a-lock", "fail")])
def test_half_a_request_on_one_connection_must_not_block_another(habit, verdict):
    _, report = run_report("--exec", f"{SERVER} {habit}", *SMALL_MAP, *CONNECTIONS)
    assert [result["verdict"] for result in report["results"]] == ["pass", verdict]


def test_mutate_reports_on_faults_at_once():
    done = mbconform("mutate", "--profile", "pego-plusr-dl3", "--at-once", 3, "--sets", 2, "--json", "-")
    summary = json.loads(done.stdout)["summary"]
    assert (done.returncode, summary["faults"], summary["found"], summary["wrong_merges"]) == (0, 6, 6, 0)
