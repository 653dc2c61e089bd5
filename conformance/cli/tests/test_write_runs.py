"""A write run puts back what it changed in an independent slave."""

import json
import signal
import subprocess

import pytest

from program import PATIENCE_S, command, ids, only, run_report
from raw_master import writable_data
from slaves import INDEPENDENT, LINE, SCRATCH

WRITE_RUN = (*LINE, "--allow", "write", *SCRATCH, *only("*.read-back", "write-*.ends", "mask-write.masks"))


def changes_a_register(request):
    """Whether it is a function 10h whose first value is not the one that the slaves start with."""
    if request[:2] != b"\x01\x10":
        return False
    return int.from_bytes(request[7:9], "big") != 0x1000 + int.from_bytes(request[2:4], "big")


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
            # The signal comes while a change is on its way to the slave. A second would end the run at once.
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
