"""A write run puts back what it changed in an independent slave."""

import json
import os
import signal
import subprocess
import threading
import time

import pytest

from program import PATIENCE_S, command, ids, mbconform, only, run_report
from raw_master import writable_data
from slaves import INDEPENDENT, LINE, SCRATCH, changes_a_register

# pymodbus 3.8 answers reads of coils that it does not have, so the map must be given.
WRITE_RUN = (*LINE, "--allow", "write", *SCRATCH, "--set", "coils=0-199",
             *only("*.read-back", "write-*.ends", "mask-write.masks"))


@pytest.mark.parametrize("name", INDEPENDENT)
def test_a_write_run_leaves_the_data_as_it_was(slaves, name):
    with slaves.start(name) as cable:
        before = writable_data(cable.master_port)
        status, report = run_report("--port", cable.master_port, *WRITE_RUN)
        assert writable_data(cable.master_port) == before
    assert status == 0
    assert {"write-coils.read-back", "write-registers.read-back"} <= ids(report, "pass")
    assert any(map(changes_a_register, cable.requests))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda stop: stop.name)
@pytest.mark.parametrize("name", INDEPENDENT)
def test_an_interrupted_run_puts_the_data_back_and_says_it_is_incomplete(slaves, name, stop):
    with slaves.start(name) as cable:
        before = writable_data(cable.master_port)
        words = command("run", "--port", cable.master_port, *WRITE_RUN, "--json", "-")
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
            # The signal comes while a change is on its way to the slave.
            def stop_at_the_first_change(request):
                if changes_a_register(request):
                    cable.on_request = lambda request: None
                    run.send_signal(stop)

            cable.on_request = stop_at_the_first_change
            report, console = run.communicate(timeout=PATIENCE_S)
        assert writable_data(cable.master_port) == before
    assert run.returncode == 130
    assert json.loads(report)["complete"] is False
    assert "incomplete" in console and "CONFORMS" not in console


def kill_during_a_change(cable, *options):
    words = command("run", "--port", cable.master_port, *WRITE_RUN, *options)
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as run:
        cable.on_request = lambda request: changes_a_register(request) and run.kill()
        assert run.wait(PATIENCE_S) == -signal.SIGKILL
    cable.on_request = lambda request: None


@pytest.mark.parametrize("name", INDEPENDENT)
def test_after_a_kill_the_next_run_warns_and_restore_puts_the_data_back(slaves, journals, name):
    with slaves.start(name) as cable:
        before = writable_data(cable.master_port)
        kill_during_a_change(cable)
        assert writable_data(cable.master_port) != before
        [journal] = journals.iterdir()
        later = mbconform("run", "--port", cable.master_port, *LINE, *only("read-holding.support"))
        assert f"mbconform restore {journal}" in later.stderr
        restored = mbconform("restore", journal)
        assert (restored.returncode, "RESTORED" in restored.stdout) == (0, True)
        assert writable_data(cable.master_port) == before
    assert list(journals.iterdir()) == []


def test_an_unfinished_journal_is_not_written_over_and_outlasts_a_restore_with_no_device(slaves, tmp_path):
    journal = tmp_path / "run.journal"
    with slaves.start("libmodbus") as cable:
        kill_during_a_change(cable, "--journal", journal)
        kept = journal.read_text()
        assert mbconform("run", "--port", cable.master_port, *WRITE_RUN, "--journal", journal).returncode == 2
    assert mbconform("restore", journal, "--port", tmp_path / "gone").returncode == 3
    assert journal.read_text() == kept
    journal.write_text(kept[:kept.index("finished:")])
    assert "not a whole journal" in mbconform("restore", journal).stderr


def test_the_journal_of_another_device_that_had_the_same_terminal_is_not_named(slaves, journals):
    with slaves.start("libmodbus") as first:
        kill_during_a_change(first)
    [journal] = journals.iterdir()
    text = journal.read_text()
    with slaves.start("libmodbus") as second:
        journal.write_text(text.replace(first.master_port, second.master_port))
        os.utime(journal, (time.time() - 60,) * 2)
        later = mbconform("run", "--port", second.master_port, *LINE, *only("read-holding.support"))
        refused = mbconform("restore", journal)
    assert (later.returncode, "mbconform restore" in later.stderr) == (0, False)
    assert (refused.returncode, "another device may be on it" in refused.stderr) == (2, True)


def test_a_pulled_cable_is_no_fault_and_what_it_left_changed_is_said(slaves, journals):
    with slaves.start("libmodbus") as cable:
        has_changed = threading.Event()
        cable.on_request = lambda request: changes_a_register(request) and has_changed.set()
        words = command("run", "--port", cable.master_port, *WRITE_RUN, "--pause", 100, "--set", "holding=0-199",
                        "--set", "coils=0-199", "--set", "input=none", "--set", "discrete=none", "--skip", "*coil*",
                        "--skip", "write-register.*")
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as run:
            assert has_changed.wait(PATIENCE_S)
            cable.cut()
            console = run.communicate(timeout=PATIENCE_S)[0]
    assert run.returncode == 3
    assert "NOT PUT BACK" in console and f"mbconform restore {next(journals.iterdir())}" in console
