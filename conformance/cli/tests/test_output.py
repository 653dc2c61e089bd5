"""What a run prints and writes."""

import json
import os
import re
import subprocess
from collections import Counter
from contextlib import suppress
from xml.etree import ElementTree

import pytest

from program import PATIENCE_S, command, mbconform, run_report
from slaves import served

FAULT = ("--fault", "ignores-checksum")
FAILING = (*FAULT, "--only", "bus.bad-checksum", "--only", "read-coils.*")
PROGRESS = re.compile(r"\r\x1b\[K\[\d+/\d+\] \d+ failed, generic")


def on_terminal(stream, **variables):
    """What a failing run sends to one of its streams when that is a terminal."""
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {"TERM": "xterm"}
    screen, terminal = os.openpty()
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: terminal}
    shown = b""
    with subprocess.Popen(command("run", *FAILING), env=environment | variables, **streams):
        os.close(terminal)
        with suppress(OSError):  # Reading fails once the program has closed the terminal.
            while block := os.read(screen, 4096):
                shown += block
    os.close(screen)
    return shown.decode()


def test_a_terminal_gets_colour():
    assert re.search(r"\x1b\[[0-9;]+mFAIL\x1b\[0m", on_terminal("stdout"))


@pytest.mark.parametrize("variables", [{"NO_COLOR": "1"}, {"TERM": "dumb"}], ids=str)
def test_colour_can_be_turned_off(variables):
    shown = on_terminal("stdout", **variables)
    assert "FAIL" in shown and "\x1b" not in shown


def test_progress_goes_to_a_terminal_on_standard_error_and_is_erased():
    shown = on_terminal("stderr")
    assert PROGRESS.search(shown) and shown.endswith("\r\x1b[K")


def test_a_pipe_gets_neither_colour_nor_progress():
    done = mbconform("run", *FAILING)
    assert "FAIL" in done.stdout and "\x1b" not in done.stdout
    assert done.stderr == ""


def test_a_failure_explains_itself():
    done = mbconform("run", *FAILING)
    failure = done.stdout[done.stdout.index("FAIL  bus.bad-checksum"):]
    assert done.returncode == 1
    assert re.findall(r"^  (\w+) ", failure, re.MULTILINE) == [
        "rule", "source", "problem", "sent", "expected", "received", "rerun"]
    assert "01 03 00 00 00 01 84 0B" in failure
    assert failure.splitlines()[-1].startswith("DOES NOT CONFORM")


def assert_rerun_repeats_the_failure(first):
    rerun = re.search(r"^  rerun +(.*)$", first.stdout, re.MULTILINE)[1]
    again = subprocess.run(rerun, shell=True, capture_output=True, text=True, timeout=PATIENCE_S)
    heading_and_rule = re.compile(r"^FAIL .*\n  rule .*$", re.MULTILINE)
    assert (first.returncode, again.returncode) == (1, 1)
    assert heading_and_rule.findall(again.stdout) == heading_and_rule.findall(first.stdout)[:1]


@pytest.mark.parametrize("options", [
    "--fault spare-bits-set --unit 17 --baud 9600 --parity odd --mode ascii",
    "--fault write-not-stored --allow write --set scratch_holding=50-99 --seed 7",
    "--fault pego-mask-ignored",
])
def test_the_rerun_command_repeats_a_failure(options):
    assert_rerun_repeats_the_failure(mbconform("run", *options.split()))


def test_the_rerun_command_repeats_a_failure_on_a_port_with_an_awkward_name(tmp_path):
    link = tmp_path / "the lab's port"
    with served(*FAULT, "--unit", 17) as port:
        link.symlink_to(port)
        assert_rerun_repeats_the_failure(mbconform("run", "--port", link, "--unit", 17, "--only", "bus.bad-*"))


def test_json_has_the_promised_keys():
    status, report = run_report(*FAILING)
    assert (status, report["schema"], report["complete"]) == (1, 1, True)
    assert set(report["summary"]) == {"pass", "fail", "warn", "skip", "inconclusive", "waived"}
    assert Counter(report["summary"]) == Counter(result["verdict"] for result in report["results"])
    for result in report["results"]:
        assert {"id", "verdict", "rule", "source", "message", "exchanges"} <= set(result)
        assert all({"sent", "received", "expected"} <= set(exchange) for exchange in result["exchanges"])
    [failure] = [result for result in report["results"] if result["verdict"] == "fail"]
    assert failure["exchanges"][-1]["sent"] == "01 03 00 00 00 01 84 0B"


def test_junit_agrees_with_json(tmp_path):
    mbconform("run", *FAILING, "--json", "r.json", "--junit", "r.xml", cwd=tmp_path)
    results = json.loads((tmp_path / "r.json").read_text())["results"]
    suites = ElementTree.parse(tmp_path / "r.xml").getroot()
    assert [case.get("name") for case in suites.iter("testcase")] == [result["id"] for result in results]
    assert [case.get("name") for case in suites.findall(".//testcase[failure]")] == ["bus.bad-checksum"]
    assert (suites.get("tests"), suites.get("failures")) == (str(len(results)), "1")


@pytest.mark.parametrize("option, parse", [("--json", json.loads), ("--junit", ElementTree.fromstring)])
def test_a_dash_gives_standard_output_to_the_report(tmp_path, option, parse):
    done = mbconform("run", *FAILING, option, "-", cwd=tmp_path)
    assert len(parse(done.stdout)) > 0
    assert "DOES NOT CONFORM" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_strict_makes_a_warning_fail():
    warning = ("run", "--fault", "trailing-bytes-ignored")
    assert (mbconform(*warning).returncode, mbconform(*warning, "--strict").returncode) == (0, 1)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "log.txt"])
def test_a_report_to_a_file_that_is_open_already_is_added_to_it(tmp_path, name):
    log = tmp_path / "log.txt"
    log.write_text("earlier lines\n")
    with log.open("a") as output:
        subprocess.run(command("run", *FAILING, "--json", name), stdout=output, cwd=tmp_path, timeout=PATIENCE_S)
    earlier, report = log.read_text().split("\n", 1)
    assert (earlier, json.loads(report)["summary"]["fail"]) == ("earlier lines", 1)
