"""What Debian's versions of libmodbus and pymodbus do wrong: the one table of the check ids that must report it.

AP is the Modbus Application Protocol V1.1b3, and SL is Modbus over Serial Line V1.02.
"""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from pymodbus_names import VERSION, with_crc


@dataclass(frozen=True)
class Step:
    request: str
    reply: str = ""
    # How long to listen where no reply comes.
    silence_s: float = 1.0


@dataclass(frozen=True)
class Fault:
    check: str
    verdict: str
    rule: str
    steps: list[Step]
    # The lowest --allow at which the check shows it.
    level: str = "read"
    # The check that reports the same cause. A second report of one cause is true, but is not required.
    repeats: str = ""


def padded(head: str, length: int) -> str:
    """A frame of that length: the head, 55s, and a good CRC."""
    return with_crc(bytes.fromhex(head).ljust(length - 2, b"\x55")).hex(" ")


def then_pause(request: str) -> Step:
    """100 ms is far more than the 3.5 characters that end a frame."""
    return Step(request, silence_s=0.1)


READ = Step("01 03 00 00 00 01 84 0A", "01 03 02 10 00 B5 84")
LOST_READ = Step(READ.request)
FOREIGN_READ = then_pause("5E 03 00 00 00 01 88 A5")
LOOPBACK = Step("01 08 00 00 A5 37 DA 8D", "01 08 00 00 A5 37 DA 8D")
EMPTY_LOG = Step("01 0C 00 25", "01 0C 06 00 00 00 00 00 00 61 35")
LISTEN_ONLY = Step("01 08 00 04 00 00 A1 CA")
REFUSED_BROADCAST = Step("00 05 00 C8 FF 00 0C 15")
SHORT_READ = Step("01 01 00 00 00 18 3C")

UNSUPPORTED = "AP 7, SL 2.4.2: a sound request gets a reply, which is exception 01 if the function is not implemented"
WRONG_LENGTH = "AP 7, SL 6.1.2: a request of the wrong length gets exception 03"
RECOVERY = "SL 2.5.1.1: 3.5 characters of silence end a frame, and the next request is served"
BYTE_COUNT = "AP 6.11, 6.12 and 6.17: a byte count that does not match the quantity gets exception 03"
EVENT_LOG = "AP 6.10: each request logs a receive event and a send event"
LISTENING = "AP 6.8.1: in listen-only mode nothing is answered"
QUANTITY = "AP 6.1 to 6.4 and 6.11: a quantity outside the limits gets exception 03"
SUB_FUNCTION = "AP 6.8.2, figure 18: an unsupported sub-function gets exception 01"

BOTH = [
    Fault("rtu.stray-byte", "fail", RECOVERY, [then_pause("55"), LOST_READ]),
    Fault("rtu.joined-frames", "warn", "SL 2.5.1.1: bytes with no gap between them are one frame, whose CRC is wrong",
          [Step("01 03 00 00 00 01 84 0A 01 03", READ.reply)]),
    Fault("read-coils.long-request", "warn", WRONG_LENGTH, [Step("01 01 00 00 00 01 01 CA 41")]),
    Fault("function.unassigned", "fail", UNSUPPORTED, [Step("01 41 00 00 51 CC")], "irreversible"),
]

LIBMODBUS = [
    Fault("exception-status.support", "fail", UNSUPPORTED, [Step("01 07 41 E2")]),
    Fault("diagnostics.support", "fail", UNSUPPORTED, [Step(LOOPBACK.request)]),
    Fault("read-file.support", "fail", UNSUPPORTED, [Step("01 14 07 06 00 01 00 00 00 01 05 24")]),
    Fault("read-fifo.support", "fail", UNSUPPORTED, [Step("01 18 FF FF 80 6F")]),
    Fault("identification.support", "fail", UNSUPPORTED, [Step("01 2B 0E 01 00 70 77")]),
    Fault("read-coils.short-request", "warn", WRONG_LENGTH, [SHORT_READ]),
    Fault("rtu.split-frame", "fail", "SL 2.5.1.1: 3.5 characters of silence end a frame, so its parts are not joined",
          [then_pause("01 03 00 00 00 01 84"), Step("0A", READ.reply)]),
    Fault("rtu.longest-frames", "warn", WRONG_LENGTH, [Step(padded("01 03 00 00 00 01", 256))],
          repeats="read-coils.long-request"),
    Fault("bus.after-unanswered-request", "fail", RECOVERY, [FOREIGN_READ, LOST_READ]),
    Fault("rtu.longest-frames", "fail", RECOVERY, [then_pause(padded("5E 03 00 00 00 01", 255)), LOST_READ],
          repeats="rtu.stray-byte"),
    Fault("rtu.overlong-frames", "fail", RECOVERY, [then_pause(padded("5E 03 00 00 00 01", 257)), LOST_READ],
          "irreversible", repeats="rtu.stray-byte"),
    Fault("write-coils.byte-count", "fail", BYTE_COUNT,
          [Step("01 0F 00 23 00 01 02 6D DB 8C 84", "01 0F 00 23 00 01 65 C1")], "irreversible"),
]

PYMODBUS = [
    Fault("read-file.support", "fail", "AP 6.14: the reply has a group for each group asked for",
          [Step("01 14 07 06 00 01 00 00 00 01 05 24", "01 14 00 2F 00")]),
    Fault("read-coils.short-request", "fail", RECOVERY, [SHORT_READ, LOST_READ], repeats="rtu.stray-byte"),
    Fault("read-coils.short-request", "warn", WRONG_LENGTH, [SHORT_READ], repeats="rtu.stray-byte"),
    Fault("read-file.byte-count", "fail", "AP 6.14: a byte count below 07 gets exception 03",
          [Step("01 14 00 2F 00", "01 14 00 2F 00"), Step("01 14 06 06 00 01 00 00 00 60 05")]),
    Fault("bus.broadcast-reads", "fail", RECOVERY, [then_pause("00 03 00 00 00 24 44"), LOST_READ], "irreversible",
          repeats="rtu.stray-byte"),
    Fault("mask-write.refused-broadcast", "fail", RECOVERY, [then_pause("00 16 00 03 00 00 B9 D8"), LOST_READ],
          "irreversible", repeats="rtu.stray-byte"),
    Fault("write-coil.refused-broadcast", "fail", "AP 6.5: a value other than FF00 and 0000 leaves the coil as it is",
          [Step("00 05 00 03 12 34 31 6C"), Step("01 01 00 00 00 14 3C 05", "01 01 03 41 92 04 00 F9")], "irreversible",
          repeats="write-coil.illegal-value"),
    Fault("counters.refused", "warn", "SL 6.1.1: counter 0E counts refused requests too",
          [Step("01 03 00 00 00 00 45 CA", "01 83 03 01 31"),
           Step("01 08 00 0E 00 00 81 C8", "01 08 00 0E 00 00 81 C8")],
          repeats="counters.served"),
    Fault("bus.foreign-replies", "fail", RECOVERY, [FOREIGN_READ, then_pause("5E 03 02 00 02 AD 88"), LOST_READ],
          repeats="rtu.stray-byte"),
    Fault("rtu.split-frame", "fail", RECOVERY, [then_pause("01 03 00 00 00 01 84"), Step("0A", READ.reply)],
          repeats="rtu.stray-byte"),
    Fault("write-registers.fragment", "fail", RECOVERY, [then_pause("01 10 00 35 00 14 28 13"), LOST_READ],
          "irreversible", repeats="rtu.stray-byte"),
    Fault("counters.runt", "fail", RECOVERY, [then_pause("01 03"), Step("01 08 00 0B 00 00 91 C9")],
          repeats="rtu.stray-byte"),
    Fault("rtu.longest-frames", "warn", WRONG_LENGTH, [Step(padded("01 03 00 00 00 01", 256))],
          repeats="read-coils.long-request"),
    Fault("diagnostics.loopback-lengths", "fail", "AP 6.8.1: a loopback of any data is echoed",
          [Step("01 08 00 00 41 42 43 44 8D 2C")]),
    Fault("diagnostics.short-request", "fail", "SL 2.4.2: a sound request gets a reply",
          [Step("01 08 00 00 A5 DB DB")], repeats="diagnostics.loopback-lengths"),
    Fault("diagnostics.bad-data", "warn", "AP 6.8.2, figure 18: a bad data value gets exception 03",
          [Step("01 08 00 02 12 34 4C BC", "01 08 00 02 00 00 41 CB")]),
    Fault("diagnostics.unsupported", "fail", SUB_FUNCTION,
          [Step("01 08 00 05 00 00 F0 0A", "01 88 04 47 C3")], "irreversible"),
    Fault("diagnostics.restart", "fail", "AP 6.8.1 and figure 18: a restart is echoed, or its data gets exception 03",
          [Step("01 08 00 01 12 34 BC BC", "01 08 00 01 FF 00 F0 3B")], "irreversible"),
    Fault("diagnostics.listen-only", "fail", LISTENING, [LISTEN_ONLY, LOOPBACK], "irreversible"),
    Fault("identification.single-objects", "fail", "AP 6.21: a request for one unknown object gets exception 02",
          [Step("01 2B 0E 04 40 72 D7", "01 2B 0E 04 83 00 00 01 40 00 70 8C")]),
    Fault("identification.unknown-object", "fail", "AP 6.21: a stream from an unknown object starts at object 00",
          [Step("01 2B 0E 01 40 71 87", "01 2B 0E 01 83 00 00 00 0F AF")]),
    Fault("identification.bad-codes", "fail", "AP 6.21: an access code other than 01 to 04 gets exception 03",
          [Step("01 2B 0E 00 00 71 E7", "01 AB 04 5E F3")]),
    Fault("identification.other-mei-type", "fail", "AP 6.19: the reply repeats the MEI type",
          [Step("01 2B 0F 01 00 21 B7", "01 2B 0E 01 83 00 00 03 00 02 50 79 01 02 50 4D 02 01 33 BE 22")],
          "irreversible"),
    Fault("counters.served", "fail", "AP 6.8.1, SL 6.1.1: counter 0B counts every sound frame",
          [READ, Step("01 08 00 0B 00 00 91 C9", "01 08 00 0B 00 00 91 C9")]),
    Fault("counters.bad-checksum", "fail", "AP 6.8.1, SL 6.1.1: counter 0C counts every frame with a bad CRC",
          [Step("01 03 00 00 00 01 84 0B"), Step("01 08 00 0C 00 00 20 08", "01 08 00 0C 00 00 20 08")]),
    Fault("counters.refused-broadcast", "warn", "SL 6.1.1: counter 0D counts the errors in broadcasts too",
          [REFUSED_BROADCAST, Step("01 08 00 0D 00 00 71 C8", "01 08 00 0D 00 00 71 C8")],
          "irreversible"),
    Fault("counters.overlong", "warn", "SL 6.1.2: counter 12 counts over-long frames",
          [Step(padded("01 03 00 00 00 01", 257)), Step("01 08 00 12 00 00 40 0E", "01 08 00 12 00 00 40 0E")],
          "irreversible"),
    Fault("event-log.requests", "warn", EVENT_LOG, [READ, EMPTY_LOG]),
    Fault("event-log.broadcasts", "warn", EVENT_LOG, [REFUSED_BROADCAST, EMPTY_LOG], "irreversible",
          repeats="event-log.requests"),
    Fault("write-coil.illegal-value", "fail", "AP 6.5: a value other than FF00 and 0000 gets exception 03",
          [Step("01 05 00 23 12 34 31 77", "01 05 00 23 00 00 3C 00")], "irreversible"),
    Fault("write-coils.byte-count", "fail", BYTE_COUNT,
          [Step("01 0F 00 23 00 09 01 6D AB 7F", "01 0F 00 23 00 08 A5 C7")], "irreversible"),
    Fault("write-registers.byte-count", "fail", BYTE_COUNT, [Step("01 10 00 35 00 02 02 13 16 2F 4F")],
          "irreversible"),
    Fault("write-registers.above-limit", "fail", BYTE_COUNT, [Step("01 10 00 35 00 7C 02 10 35 76 4E")],
          "irreversible", repeats="write-registers.byte-count"),
    Fault("read-write.byte-count", "fail", BYTE_COUNT, [Step("01 17 00 35 00 01 00 35 00 02 03 13 16 0D 5F AC")],
          "irreversible", repeats="write-registers.byte-count"),
]

PYMODBUS_3_8 = [
    *(fault for fault in PYMODBUS if fault.check in (
        "diagnostics.bad-data", "identification.single-objects", "identification.unknown-object", "counters.served")),
    Fault("read-coils.long-request", "fail", RECOVERY,
          [then_pause("01 01 00 00 00 01 01 CA 41"), LOST_READ, LOST_READ]),
    Fault("bus.foreign-replies", "fail", RECOVERY,
          [then_pause("5E 03 00 00 00 03 09 64"), then_pause("5E 03 06 00 02 00 03 00 04 14 85"), LOST_READ,
           LOST_READ]),
    Fault("bus.other-unit", "fail", "SL 2.4.2: a request to another unit is not answered",
          [Step("5E 14 07 06 00 01 00 00 00 01 36 55", "01 A8 01 9E 00")]),
    Fault("read-file.support", "fail", "AP 7: an exception has the request's function code, plus 80h",
          [Step("01 14 07 06 00 01 00 00 00 01 05 24", "01 A8 01 9E 00")]),
    Fault("read-fifo.support", "fail", "AP 6.18: the queue count is the number of registers",
          [Step("01 18 FF FF 80 6F", "01 18 00 0A 00 08 00 00 00 01 00 02 00 03 10 01")]),
    Fault("read-coils.zero-quantity", "fail", QUANTITY, [Step("01 01 00 00 00 00 3C 0A", "01 01 00 21 90")]),
    Fault("read-coils.wrap", "fail", "AP 6.1: a range that leaves the map gets exception 02",
          [Step("01 01 FF FF 00 02 BD EF", "01 01 00 21 90")]),
    Fault("diagnostics.unsupported", "fail", SUB_FUNCTION, [Step("01 08 00 05 00 00 F0 0A")], "irreversible"),
    Fault("write-coil.illegal-value", "fail", "AP 6.5: a value other than FF00 and 0000 gets exception 03",
          [Step("01 05 00 2B 12 34 B0 B5", "01 05 00 2B FF 00 FC 32")], "irreversible"),
    Fault("write-coils.zero-quantity", "fail", QUANTITY,
          [Step("01 0F 00 2B 00 00 00 02 DB", "01 0F 00 2B 00 00 25 C3")], "irreversible"),
]


@dataclass(frozen=True)
class Findings:
    name: str
    versions: tuple[str, ...]
    faults: list[Fault]
    # Whether a whole run reports nothing else.
    is_complete: bool = True
    remark: str = ""


FINDINGS = [
    Findings("libmodbus", ("3.1.6", "3.1.11"), BOTH + LIBMODBUS),
    Findings("pymodbus", ("3.0.0",), BOTH + PYMODBUS),
    Findings("pymodbus", ("3.8.6",), PYMODBUS_3_8, is_complete=False,
             remark="Some frames leave this version silent until it is restarted, so a whole run on a port ends early. "
                    "The table is only a\npart of what `--exec` finds.\n\n"),
]
INSTALLED = {"pymodbus": VERSION,
             "libmodbus": subprocess.check_output(["pkgconf", "--modversion", "libmodbus"], text=True).strip()}
# A version that is not listed above has no entry here.
KNOWN = [findings for findings in FINDINGS if INSTALLED[findings.name] in findings.versions]
FAULTS = {findings.name: findings.faults for findings in KNOWN}
WHOLLY_KNOWN = [findings.name for findings in KNOWN if findings.is_complete]


def page() -> str:
    """docs/findings.md, which running this file writes. Its part on embedded stacks is kept as it is."""
    text = INTRODUCTION
    for findings in FINDINGS:
        text += f"\n## {findings.name} {' and '.join(findings.versions)}\n\n{findings.remark}"
        text += f"```sh\n{COMMANDS[findings.name]} --only CHECK\n```\n\n"
        text += "| Check | Verdict | Rule | Sent → received |\n| --- | --- | --- | --- |\n"
        for fault in findings.faults:
            steps = "<br>".join(f"{shown(step.request)} → {shown(step.reply)}" for step in fault.steps)
            text += "" if fault.repeats else f"| `{fault.check}` | {fault.verdict} | {fault.rule} | {steps} |\n"
    return text + ENDING + "".join(PAGE.read_text().partition("\n## Embedded stacks\n")[1:])


def shown(frame: str) -> str:
    words = frame.upper().split()
    return "nothing" if not words else f"`{' '.join(words if len(words) < 30 else [*words[:7], '…', *words[-2:]])}`"


PAGE = Path(__file__).resolve().parents[3] / "docs/findings.md"
COMMANDS = {
    "libmodbus": "cc -o /tmp/slave conformance/cli/tests/libmodbus_slave.c -lmodbus\n"
                 "mbconform run --exec '/tmp/slave {port}' --baud 115200",
    "pymodbus": "mbconform run --exec '/usr/bin/python3 conformance/cli/tests/pymodbus_slave.py {port}' --baud 115200",
}
INTRODUCTION = """# What mbconform finds in well-known stacks

AP is the Modbus Application Protocol V1.1b3, and SL is Modbus over Serial Line V1.02.

libmodbus and pymodbus are the versions of Debian 12 and 13, as RTU slaves with 200 items in each table; other versions
may differ. For the version that is installed, a test confirms each row with its literal bytes and without mbconform.
Except for pymodbus 3.8.6, another confirms that a run reports these and no other cause. Where a row has several frames,
at least 100 ms lies between them. [Embedded stacks](#embedded-stacks) follow at the end.
"""
ENDING = """
## Over Modbus TCP

Start either slave with no argument, and give the address that it prints to `mbconform run --tcp ADDRESS --only CHECK`.
The rules are those of Messaging on TCP/IP V1.0b.

| Check | Who | Rule | Sent → received |
| --- | --- | --- | --- |
| `tcp.other-protocol` | Both | 4.4.2.2: another protocol id is dropped | `0007 0001 0006 01 03 0000 0001` → served |
| `tcp.bad-lengths` | libmodbus | 3.1.2: the length field ends a request | `0007 0000 0002 01 03 0000 0001` → served |
| `tcp.split-request` | pymodbus 3.0.0 | 3.1.2: segments are joined | `0007 0000 0006 01 03 0000 00`, `01` → nothing |
"""

if __name__ == "__main__":
    PAGE.write_text(page())
