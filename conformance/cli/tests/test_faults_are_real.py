"""Each fault that a run may report of an independent slave is shown by literal bytes, without mbconform."""

import pytest

from known_faults import FAULTS, READ
from raw_master import exchange


@pytest.mark.parametrize("name, fault", [pytest.param(name, fault, id=f"{name}-{fault.check}")
                                         for name, faults in FAULTS.items() for fault in faults])
def test_the_slave_breaks_the_rule(slaves, name, fault):
    with slaves.start(name) as cable:
        # A slave that is not listening would be silent too.
        for step in [READ, *fault.steps]:
            length, patience_s = (len(step.reply.split()), 20) if step.reply else (1, step.silence_s)
            assert exchange(cable.master_port, step.request, length, patience_s) == step.reply, fault.rule
