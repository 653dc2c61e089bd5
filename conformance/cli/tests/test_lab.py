"""What an engineer at a bench meets: the question, dry runs, scanning, soaking, and ports that will not open."""

import os
import shlex
import subprocess

import pytest

from cable import Cable
from program import PATIENCE_S, command, mbconform, only, run_report
from slaves import LINE, served

OVEN = ("--profile", "despatch-protocol-plus", "--baud", "115200")


def on_a_terminal(typed, *arguments):
    ours, theirs = os.openpty()
    os.write(ours, typed)
    try:
        return mbconform(*arguments, stdin=theirs)
    finally:
        os.close(ours)
        os.close(theirs)


def test_a_disruptive_run_asks_first_and_sends_nothing_if_refused():
    with Cable() as cable:
        done = on_a_terminal(b"n\n", "run", *OVEN, "--port", cable.master_port, "--allow", "disruptive")
    assert (done.returncode, cable.requests) == (3, [])
    assert "run_key" in done.stderr and "EVERY device on the bus" in done.stderr


@pytest.mark.parametrize("typed, options", [(b"y\n", []), (b"n\n", ["--yes"])])
def test_it_goes_ahead_on_yes(typed, options):
    with served(*OVEN) as port:
        done = on_a_terminal(typed, "run", *OVEN, "--port", port, "--allow", "disruptive", *options,
                             *only("read-holding.support"))
    assert done.returncode == 0


def test_a_dry_run_sends_nothing_and_shows_no_password(monkeypatch):
    monkeypatch.setenv("MBCONFORM_PASSWORD2", "852")
    with Cable() as cable:
        done = mbconform("run", *OVEN, "--port", cable.master_port, "--allow", "write", "--dry-run", "-v",
                         *only("access.level2"))
    assert (done.returncode, cable.requests) == (0, [])
    assert "01 06 00 00 ** ** ** **" in done.stdout and "of them writes" in done.stdout
    assert "01 06 00 00 03 54" not in done.stdout and " 852 " not in done.stdout


def test_scan_prints_a_command_that_works():
    with served("--profile", "pego-plusr-dl3", "--unit", 3) as port:
        found = mbconform("scan", "--port", port, "--timeout", 300)
        words = shlex.split(found.stdout.splitlines()[-1])
        assert words[1:8] == ["run", "--profile", "pego-plusr-dl3", "--port", port, "--unit", "3"]
        assert mbconform(*words[1:], *only("identification.*")).returncode == 0


def test_a_soak_counts_its_requests(slaves):
    with slaves.start("pymodbus") as cable:
        _, report = run_report("--port", cable.master_port, *LINE, "--soak", 0.03)
    figures = report["runs"][0]["soak"]
    assert 0 < figures["requests"] < len(cable.requests)
    assert 0 < figures["latency_ms"]["p50"] <= figures["latency_ms"]["p100"]


def test_a_port_in_use_is_refused_and_its_holder_named():
    with Cable() as cable:
        words = command("serve", "--port", cable.slave_port)
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as holder:
            holder.stderr.readline()
            done = mbconform("run", "--port", cable.slave_port)
            holder.terminate()
            holder.wait(PATIENCE_S)
    assert (done.returncode, cable.requests) == (3, [])
    assert f"{holder.pid}" in done.stderr


def test_a_forbidden_port_names_its_group():
    with Cable() as cable:
        os.chmod(cable.master_port, 0o060)
        # Root may open anything, unless it gives that up.
        humble = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
        done = subprocess.run(humble + command("run", "--port", cable.master_port), capture_output=True, text=True)
    assert done.returncode == 3
    assert "group" in done.stderr
