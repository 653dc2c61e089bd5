"""Each fault that a run may report of an independent slave is shown by literal bytes, without mbconform."""

import json
import os
import platform
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from known_faults import COMMANDS, FAULTS, INSTALLED, READ, page
from program import ROOT, mbconform
from raw_master import exchange


@pytest.mark.parametrize("name, fault", [pytest.param(name, fault, id=f"{name}-{fault.check}")
                                         for name, faults in FAULTS.items() for fault in faults])
def test_the_slave_breaks_the_rule(slaves, name, fault):
    with slaves.start(name) as cable:
        # A slave that is not listening would be silent too.
        for step in [READ, *fault.steps]:
            length, patience_s = (len(step.reply.split()), 20) if step.reply else (1, step.silence_s)
            assert exchange(cable.master_port, step.request, length, patience_s) == step.reply, fault.rule


def test_the_installed_versions_are_known_so_that_no_test_drops_out():
    unknown = {name: version for name, version in INSTALLED.items() if name not in FAULTS}
    if unknown and platform.freedesktop_os_release().get("VERSION_CODENAME") not in ("bookworm", "trixie"):
        pytest.skip(f"the faults of {unknown} are not listed, so they go untested")
    assert unknown == {}


def test_the_page_of_findings_is_current():
    assert (ROOT / "docs/findings.md").read_text() == page(), "run known_faults.py"


@pytest.mark.parametrize("name", FAULTS)
def test_its_commands_show_them(name, tmp_path):
    faults = [fault for fault in FAULTS[name] if not fault.repeats][::1 if "MBCONFORM_LONG" in os.environ else 99]
    *build, run = COMMANDS[name].replace("/tmp/", f"{tmp_path}/").split("\n")
    subprocess.run("".join(build), shell=True, cwd=ROOT, check=True)

    def is_shown(fault):
        done = mbconform(*shlex.split(run)[1:], "--only", fault.check, "--json", "-", cwd=ROOT)
        return fault.verdict in {result["verdict"] for result in json.loads(done.stdout)["results"]}

    with ThreadPoolExecutor(4) as pool:
        assert [fault.check for fault, shown in zip(faults, pool.map(is_shown, faults)) if not shown] == []
