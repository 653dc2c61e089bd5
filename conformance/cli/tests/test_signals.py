"""Only a second Ctrl-C keeps a run from putting values back, and no signal is the device's fault."""

import json
import os
import signal
import subprocess
import time

import pytest

from firmware import stub
from program import PATIENCE_S, command, ids, only
from raw_master import writable_data
from slaves import LINE, SCRATCH, changes_a_register

WRITE_RUN = (*LINE, "--allow", "write", *SCRATCH, *only("write-registers.read-back"), "--json", "-")


@pytest.fixture(autouse=True)
def hang_up_is_not_ignored():
    """If the tests run under nohup, the program would inherit that. It does not inherit a handler."""
    before = signal.getsignal(signal.SIGHUP)
    if before == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)
    yield
    signal.signal(signal.SIGHUP, before)


def signal_during_a_change(cable, signals, apart_s, launcher=()):
    """Returns the exit status and the report. The change is held up on the cable until all signals have been sent."""
    words = [*launcher, *command("run", "--port", cable.master_port, *WRITE_RUN)]
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as run:
        def send_signals(request):
            if changes_a_register(request):
                cable.on_request = lambda request: None
                for number in signals:
                    run.send_signal(number)
                    time.sleep(apart_s)

        cable.on_request = send_signals
        report = run.communicate(timeout=PATIENCE_S)[0]
    return run.returncode, report


@pytest.mark.parametrize("apart_s", [0.005, 0.1])
@pytest.mark.parametrize("stop", [signal.SIGHUP, signal.SIGTERM], ids=lambda stop: stop.name)
def test_a_repeated_signal_does_not_skip_restoring(slaves, stop, apart_s):
    with slaves.start("libmodbus") as cable:
        before = writable_data(cable.master_port)
        status, report = signal_during_a_change(cable, [stop, stop, signal.SIGINT, stop], apart_s)
        assert writable_data(cable.master_port) == before
    assert (status, json.loads(report)["complete"]) == (130, False)


def test_a_second_ctrl_c_ends_the_run_at_once_and_leaves_the_journal(slaves, journals):
    with slaves.start("libmodbus") as cable:
        status, _ = signal_during_a_change(cable, [signal.SIGINT] * 3, 0.2)
    assert (status, len(list(journals.iterdir()))) == (-signal.SIGINT, 1)


def test_under_nohup_a_closed_terminal_does_not_stop_the_run(slaves):
    with slaves.start("libmodbus") as cable:
        status, report = signal_during_a_change(cable, [signal.SIGHUP] * 2, 0.005, launcher=["nohup"])
    assert (status, ids(json.loads(report), "pass")) == (0, {"write-registers.read-back"})


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT], ids=lambda stop: stop.name)
def test_a_signal_to_the_process_group_blames_no_firmware(tmp_path, stop):
    started = tmp_path / "started"
    library = stub(tmp_path, f'-DON_REGISTER_5=fclose(fopen("{started}", "w"))')
    words = command("fuzz", "--firmware", library, "--seconds", PATIENCE_S, "--json", "-")
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, start_new_session=True, cwd=tmp_path) as run:
        while not started.exists() and run.poll() is None:
            time.sleep(0.05)
        os.killpg(run.pid, stop)
        report = json.loads(run.communicate(timeout=PATIENCE_S)[0])
    assert (run.returncode, ids(report, "fail")) == (130, set())
