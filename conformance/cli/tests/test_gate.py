"""A release gate, as a team would set it up."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest
import yaml

from firmware import example
from program import PATIENCE_S, PROGRAM, ROOT, command, ids, mbconform, only, run_report

FAULTY = ("--profile", "westlock-intellis", "--fault", "westlock-standard-range-code")
SERVE = f"{PROGRAM} serve --profile pego-plusr-dl3 --port {{port}}"
PEGO = ("--profile", "pego-plusr-dl3", "--baud", "115200")


@pytest.fixture
def baseline(tmp_path):
    assert mbconform("run", *FAULTY, "--json", tmp_path / "old.json").returncode == 1
    assert mbconform("baseline", tmp_path / "old.json", "-o", tmp_path / "baseline.yaml").returncode == 0
    return tmp_path / "baseline.yaml"


def test_a_baseline_waives_keeps_its_reasons_and_expires(baseline):
    status, report = run_report(*FAULTY, "--baseline", baseline, "--seed", 5)
    assert (status, report["summary"]["waived"] > 0) == (0, True)
    edited = yaml.safe_load(baseline.read_text())
    edited["profiles"]["westlock-intellis"]["waivers"][0] |= {"reason": "FW-12", "expires": "2020-02-29"}
    baseline.write_text(yaml.safe_dump(edited))
    mbconform("baseline", baseline.with_name("old.json"), "-o", baseline)
    assert "FW-12" in baseline.read_text()
    done = mbconform("run", *FAULTY, "--baseline", baseline)
    assert (done.returncode, "expired on 2020-02-29" in done.stdout) == (1, True)


def test_a_fix_and_a_smaller_run_both_fail_the_gate_but_a_filter_does_not(baseline, tmp_path):
    fixed = mbconform("run", *FAULTY[:2], "--baseline", baseline, "--json", tmp_path / "new.json")
    assert (fixed.returncode, "now passes" in fixed.stdout) == (1, True)
    assert mbconform("run", *FAULTY, "--baseline", baseline, "--allow", "read").returncode == 1
    assert mbconform("run", *FAULTY, "--baseline", baseline, "--skip", "write-*").returncode == 0
    better = mbconform("diff", tmp_path / "old.json", tmp_path / "new.json")
    worse = mbconform("diff", tmp_path / "new.json", tmp_path / "old.json")
    assert (better.returncode, worse.returncode) == (0, 1)
    assert " fixed\n" in better.stdout and " broke\n" in worse.stdout


@pytest.mark.parametrize("spoil, cause", [
    (lambda text: text[:len(text) // 2], "cut short"),
    (lambda text: re.sub(r'(schema"?): 1', r"\1: 2", text), "newer than"),
    (lambda text: text.replace("westlock-intellis", "other"), "for the profile other"),
])
def test_a_bad_baseline_or_result_is_refused(baseline, tmp_path, spoil, cause):
    baseline.write_text(spoil(baseline.read_text()))
    (tmp_path / "bad.json").write_text(spoil((tmp_path / "old.json").read_text()))
    for done in (mbconform("run", *FAULTY, "--baseline", baseline),
                 mbconform("diff", tmp_path / "bad.json", tmp_path / "old.json")):
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def test_shards_share_the_checks_and_merge_into_the_whole(tmp_path):
    files = [tmp_path / f"{number}.json" for number in (1, 2, 3)]
    for number, file in enumerate(files, 1):
        assert mbconform("run", *PEGO, "--shard", f"{number}/3", "--json", file).returncode == 0
    dealt = sorted(result["id"] for file in files for result in json.loads(file.read_text())["results"])
    assert dealt == sorted(result["id"] for result in run_report(*PEGO)[1]["results"])
    merged = json.loads(mbconform("report", *files, "--json", "-").stdout)
    assert (len(merged["runs"]), len(merged["results"]), merged["complete"]) == (1, len(dealt), True)
    assert mbconform("report", *files[:2]).returncode == 3


def is_running(process_id):
    status = Path(f"/proc/{process_id}/stat")
    return status.exists() and status.read_text().split()[2] != "Z"


def test_exec_waits_for_a_slow_start_keeps_the_output_and_ends_everything():
    status, report = run_report(*PEGO, "--exec", f"trap '' TERM; sleep 600 & echo $!; sleep 3; {SERVE}",
                                *only("read-holding.edges", "write-register.read-back"))
    assert (status, report["summary"]["pass"]) == (0, 2)
    assert not is_running(report["runs"][0]["output"][0])


def test_exec_reports_a_death_as_a_failure():
    status, report = run_report(*PEGO, "--exec", "echo no config >&2; exit 7 # {port}")
    assert (status, ids(report, "fail"), report["runs"][0]["output"]) == (1, {"firmware.survives"}, ["no config"])
    assert "exited with status 7" in report["results"][-1]["message"]
    assert mbconform("run", "--exec", "no-such-program {port}").returncode == 3


def test_exec_restarts_a_command_that_dies_and_goes_on(tmp_path):
    (tmp_path / "slave.py").write_text("""import os, sys
from pymodbus_names import with_crc
port = os.open(sys.argv[1], os.O_RDWR)
while request := os.read(port, 300):
    if request[1] == 3 and request[4:6] == bytes(2):
        os.abort()
    reply = bytes([1, request[1] | 0x80, 2 if request[1] == 3 else 1])
    os.write(port, with_crc(reply))
""")
    tables = [word for table in ("coils", "discrete", "input") for word in ("--set", f"{table}=none")]
    slave = f"env PYTHONPATH='{Path(__file__).parent}' /usr/bin/python3 {tmp_path}/slave.py {{port}}"
    status, report = run_report("--exec", slave, "--set", "holding=5",
                                *tables, *only("read-holding.zero-quantity", "read-fifo.support"))
    [failure] = [result for result in report["results"] if "SIGABRT" in result["message"]]
    assert (status, failure["id"], report["complete"]) == (1, "read-holding.zero-quantity", True)
    assert "read-fifo.support" in ids(report, "pass")


def test_exec_does_not_outlive_a_killed_run(tmp_path):
    mark = tmp_path / "process"
    sleeper = f"echo $$ >{mark}.new; mv {mark}.new {mark}; sleep 600 # {{port}}"
    with subprocess.Popen(command("run", "--exec", sleeper)) as run:
        deadline = time.monotonic() + PATIENCE_S
        while not mark.exists() and time.monotonic() < deadline:
            time.sleep(0.2)
        time.sleep(0.5)
        run.send_signal(signal.SIGKILL)
    while is_running(mark.read_text().strip()):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_the_templates_share_two_commands_and_these_work(tmp_path):
    lines = [re.findall(r"(?:mkdir [^&]*&& )?\bmbconform (?:run|fuzz) [^'\n]*", path.read_text())
             for path in (ROOT / "ci/templates").iterdir()]
    assert (len(lines), lines.count(lines[0])) == (3, 3)
    for path in (ROOT / "ci/templates").glob("*.yml"):
        assert yaml.safe_load(path.read_text())
    (tmp_path / "build").mkdir()
    example(tmp_path).rename(tmp_path / "build/libslave.so")
    first = "mbconform run --firmware build/libslave.so --json - | mbconform baseline - -o baseline.yaml"
    variables = {"PATH": f"{PROGRAM.parent}:{os.environ['PATH']}", "COMMIT": "abc", "NUMBER": "7", "FUZZ_SECONDS": "1"}
    for line in (first, *lines[0]):
        assert subprocess.run(line, shell=True, cwd=tmp_path, env=variables, capture_output=True).returncode == 0, line
    assert "abc" in (tmp_path / "summary.md").read_text()
