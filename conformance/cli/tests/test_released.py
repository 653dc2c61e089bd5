"""What users have from a release keeps working: its files, check ids, options, headers and firmware interface.

The files in released/VERSION were written by that release. They are never edited or written again.
"""

import json
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml
from pymodbus.client import ModbusTcpClient

from firmware import EXAMPLE
from program import ROOT, ids, mbconform, run_report
from slaves import served

pytestmark = pytest.mark.parametrize("release", sorted(Path(__file__).with_name("released").iterdir()),
                                     ids=lambda folder: folder.name)
FAULTY = ("--profile", "pego-plusr-dl3", "--fault", "pego-mask-ignored")


def loaded(path):
    return yaml.safe_load(path.read_text())


def assert_holds(new, old, place="the result"):
    """Later releases may add keys, but lose and change none."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for index, (new_item, old_item) in enumerate(zip(new, old)):
            assert_holds(new_item, old_item, f"{place}[{index}]")
    else:
        assert new == old, place


def test_a_result_opens_whole(release, tmp_path):
    old = json.loads((release / "result.json").read_text())
    done = mbconform("report", release / "result.json", "--json", "-", "--html", tmp_path / "report.html")
    assert done.returncode == 1
    for part in ("runs", "results", "summary"):
        assert_holds(json.loads(done.stdout)[part], old[part], part)
    assert "holding.stand_by.masked" in (tmp_path / "report.html").read_text()


def test_a_baseline_waives_its_fault_and_notices_the_fix(release):
    status, report = run_report(*FAULTY, "--baseline", release / "baseline.yaml")
    assert (status, ids(report, "waived")) == (0, {"holding.stand_by.masked"})
    assert run_report(*FAULTY[:2], "--baseline", release / "baseline.yaml")[0] == 1


def test_a_finding_replays_and_waives(release, tmp_path):
    (finding,) = (release / "findings").iterdir()
    fault = ("--fault", "write-hits-neighbour")
    assert mbconform("replay", finding, *fault).returncode == 1
    assert mbconform("replay", finding).returncode == 0
    done = mbconform("fuzz", *fault, "--sequences", 50, "--waive", finding, "--out", tmp_path, "--json", "-")
    assert ids(json.loads(done.stdout), "waived") == {finding.stem}


def test_a_journal_is_restored(release, tmp_path):
    journal = shutil.copy(release / "journal.yaml", tmp_path)
    with served("--listen", "127.0.0.1:0") as address:
        client = ModbusTcpClient("127.0.0.1", port=int(address.split(":")[1]), timeout=20)
        assert not client.write_registers(50, [1, 2, 3, 4], slave=1).isError()
        assert mbconform("restore", journal, "--tcp", address).returncode == 0
        assert client.read_holding_registers(50, count=4, slave=1).registers == [43187, 37285, 20235, 16337]
        client.close()


@pytest.mark.parametrize("name, check", [("imported.yaml", "holding.setpoint.values"),
                                         ("learnt.yaml", "read-holding.edges")])
def test_a_profile_runs(release, name, check):
    status, report = run_report("--profile", release / name)
    assert (status, check in ids(report, "pass")) == (0, True)


def test_every_check_id_is_still_there(release):
    due = {}
    for group in loaded(release / "check-ids.yaml"):
        for suites in group["suites"]:
            for suite in ((profile, mode) for profile in suites["profiles"] for mode in suites["modes"]):
                due.setdefault(suite, set()).update(group["ids"])
    for (profile, mode), checks in due.items():
        listed = mbconform("list", "checks", "--profile", profile, "--mode", mode).stdout.splitlines()
        assert checks - {line.split()[0] for line in listed} == set(), (profile, mode)


def test_every_option_is_still_there(release):
    for command, options in loaded(release / "options.yaml").items():
        offered = re.findall(r"(?<![\w-])--?[a-z][\w-]*", mbconform(*command.split(), "--help").stdout)
        assert set(options) - set(offered) == set(), command


def test_each_named_fault_keeps_the_symptom_that_baselines_hold(release):
    def results(fault):
        return {result["id"]: result for result in run_report("--fault", fault)[1]["results"]}

    due = loaded(release / "symptoms.yaml")
    with ThreadPoolExecutor(2) as pool:
        for fault, found in zip(due, pool.map(results, due)):
            # A waiver in an older baseline covers its whole cause.
            waived = {result["cause"] for result in found.values() if result["symptom"] in due[fault].values()}
            assert waived and {found[check]["cause"] for check in due[fault]} <= waived | {None}, fault


def test_every_installed_header_is_still_there(release):
    assert [name for name in (release / "core-headers.txt").read_text().split() if not (ROOT / name).is_file()] == []


@pytest.mark.parametrize("switch, status", [("-DON_REGISTER_5=", 0), ("-DON_REGISTER_5=abort()", 1)])
def test_frame_level_firmware_built_on_its_header_runs(release, tmp_path, switch, status):
    subprocess.run(["gcc", "-shared", "-fPIC", f"-I{release / 'include'}", switch,
                    "-DON_RESET=if (host->abi_version != 1) abort()", "-o", tmp_path / "slave.so",
                    Path(__file__).with_name("firmware_stub.c")], check=True)
    assert run_report("--firmware", tmp_path / "slave.so")[0] == status


def test_byte_level_firmware_built_on_its_header_runs(release, tmp_path):
    sources = [EXAMPLE / "slave.c", EXAMPLE / "requests.c", EXAMPLE / "adapter.c"]
    subprocess.run(["gcc", "-shared", "-fPIC", f"-I{release / 'include'}", "-o", tmp_path / "slave.so", *sources],
                   check=True)
    status, report = run_report("--firmware", tmp_path / "slave.so")
    assert (status, "timing.reply-delay" in ids(report, "pass")) == (0, True)
