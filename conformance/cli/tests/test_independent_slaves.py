"""Every check, run against libmodbus and pymodbus, reports their known faults and nothing else."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fnmatch import fnmatch

import pytest

from known_faults import FAULTS, WHOLLY_KNOWN
from program import mbconform, only, run_report
from raw_master import writable_data
from slaves import LINE, SCRATCH

LEVELS = {"read": (), "irreversible": ("--allow", "irreversible", *SCRATCH)}
# One run takes minutes, so its checks are dealt out to several slaves; those that meet the same fault stay together.
# The last part has the rest.
PARTS = [
    ["*.short-request"],
    ["rtu.*", "*.fragment", "*.long-request"],
    ["bus.*", "function.*"],
    ["read-*", "mask-write.*"],
    ["write-*"],
    ["*"],
]
WRITE_FUNCTIONS = {0x05, 0x06, 0x0F, 0x10, 0x15, 0x16, 0x17}
ACTING_DIAGNOSTICS = {bytes([0x08, 0x00, code]) for code in (0x01, 0x03, 0x04, 0x0A, 0x14)}


@dataclass
class Run:
    status: int
    report: dict
    requests: list
    data_before: list
    data_after: list


def selections():
    if "MBCONFORM_LONG" in os.environ:
        return [[]]
    # Each part finds out which functions there are, so that no later check is blamed for a missing one.
    return [only("*.support", *checks) for checks in dealt_checks()]


def dealt_checks():
    checks = [line.split()[0] for line in mbconform("list", "checks").stdout.splitlines()]
    for globs in PARTS:
        taken = [check for check in checks if any(fnmatch(check, glob) for glob in globs)]
        checks = [check for check in checks if check not in taken]
        yield taken


def run_part(slaves, name, level, selection):
    with slaves.start(name) as cable:
        before = writable_data(cable.master_port)
        status, report = run_report("--port", cable.master_port, *LINE, *LEVELS[level], *selection)
        return Run(status, report, list(cable.requests), before, writable_data(cable.master_port))


@pytest.fixture(scope="module")
def runs(slaves):
    parts = selections()
    with ThreadPoolExecutor(len(WHOLLY_KNOWN) * len(LEVELS) * len(parts)) as pool:
        started = {(name, level): [pool.submit(run_part, slaves, name, level, part) for part in parts]
                   for name in WHOLLY_KNOWN for level in LEVELS}
    return {key: [future.result() for future in futures] for key, futures in started.items()}


def causes(runs):
    """The checks and the verdict of each cause."""
    found = {}
    for number, run in enumerate(runs):
        for result in (result for result in run.report["results"] if result["verdict"] in ("fail", "warn")):
            found.setdefault((number, result["cause"]), set()).add((result["id"].split("+")[0], result["verdict"]))
    return list(found.values())


def known(name, level):
    return [fault for fault in FAULTS[name] if fault.level in ("read", level)]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("name", WHOLLY_KNOWN)
class TestRun:
    def test_reports_every_known_fault(self, runs, name, level):
        due = {(fault.check, fault.verdict) for fault in known(name, level) if not fault.repeats}
        assert due - set().union(*causes(runs[name, level])) == set()

    def test_reports_nothing_else(self, runs, name, level):
        due = {(fault.check, fault.verdict) for fault in known(name, level)}
        unknown = [sorted(cause) for cause in causes(runs[name, level]) if not cause & due]
        assert not unknown, str(unknown)

    def test_goes_on_to_the_end(self, runs, name, level):
        for run in runs[name, level]:
            assert (run.status, run.report["complete"]) == (1, True), run.report["runs"]

    def test_leaves_the_data_as_it_was(self, runs, name, level):
        for run in runs[name, level]:
            assert run.data_after == run.data_before


@pytest.mark.parametrize("name", WHOLLY_KNOWN)
def test_a_read_run_sends_no_write(runs, name):
    requests = [request for run in runs[name, "read"] for request in run.requests if len(request) > 1]
    assert {0x01, 0x02, 0x03, 0x04, 0x08} <= {request[1] for request in requests}
    assert [request.hex(" ") for request in requests
            if request[1] in WRITE_FUNCTIONS or request[1:4] in ACTING_DIAGNOSTICS] == []
