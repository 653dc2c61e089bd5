"""Modbus TCP and RTU over TCP, on loopback, against libmodbus and pymodbus both ways round."""

import select
import socket
import subprocess
import time

import pytest
from pymodbus.client import ModbusTcpClient

from program import PATIENCE_S, ids, mbconform, only, run_report
from pymodbus_names import FRAMERS, IS_OLD
from slaves import SCRATCH, served

LISTEN = ("--listen", "127.0.0.1:0")
PLAIN = only("read-*.map", "read-*.edges", "write-*.read-back")
# pymodbus 3.8 serves a read of bits that it does not have, and a read of no registers.
UNCHECKED_BITS = {"read-coils.map", "read-discrete.map"}


@pytest.mark.parametrize("name, target, broken", [
    ("libmodbus", "--tcp", {"tcp.other-protocol", "tcp.bad-lengths"}),
    ("pymodbus", "--tcp",
     {"tcp.other-protocol", *({"tcp.split-request"} if IS_OLD else {"tcp.transaction-ids", *UNCHECKED_BITS})}),
    ("pymodbus", "--rtu-over-tcp", set() if IS_OLD else {"bus.other-unit", *UNCHECKED_BITS}),
])
def test_an_independent_server_is_blamed_only_for_what_it_does_wrong(slaves, name, target, broken):
    is_mbap = target == "--tcp"
    with slaves.listen(name, *([] if is_mbap else [target])) as address:
        _, report = run_report(target, address, "--baud", 115200, "--timeout", 700, "--allow", "write", *SCRATCH,
                               *PLAIN, *only("tcp.*" if is_mbap else "bus.other-unit"))
    assert report["complete"]
    assert ids(report, "fail") == broken
    assert {"read-holding.edges", "write-registers.read-back"} <= ids(report, "pass")


@pytest.mark.parametrize("name, segments, reply", [
    ("libmodbus", ["0007 0001 0006 01 03 0000 0001"], "03 02 1000"),
    ("libmodbus", ["0007 0000 0002 01 03 0000 0001"], "03 02 1000"),
    ("pymodbus", ["0007 0001 0006 01 03 0000 0001"], "03 02 1000"),
    ("pymodbus", ["0007 0000 0006 01 03 0000 00", "01"], "" if IS_OLD else "03 02 1000"),
    ("pymodbus", ["0007 0000 0006 01 03 0000 0000"], "83 03" if IS_OLD else "03 00"),
    ("pymodbus", ["0007 0000 0006 01 01 1000 0001"], "81 02" if IS_OLD else "01 00"),
])
def test_those_faults_are_real(slaves, name, segments, reply):
    with slaves.listen(name) as address, socket.create_connection(address.split(":")) as connection:
        for segment in segments:
            connection.sendall(bytes.fromhex(segment))
            time.sleep(1)
        is_ready = select.select([connection], [], [], 20 if reply else 1)[0]
        assert (connection.recv(300)[7:] if is_ready else b"") == bytes.fromhex(reply)


@pytest.mark.parametrize("framer", ["tcp", "rtu"])
def test_pymodbus_writes_and_reads_our_server(framer):
    with served(*LISTEN) as address:
        client = ModbusTcpClient("127.0.0.1", port=int(address.split(":")[1]), framer=FRAMERS[framer], timeout=20)
        assert not client.write_registers(5, [0x1234, 0xABCD], slave=1).isError()
        assert client.read_holding_registers(5, count=2, slave=1).registers == [0x1234, 0xABCD]
        assert client.read_holding_registers(500, count=1, slave=1).exception_code == 2
        client.close()


def test_libmodbus_writes_and_reads_our_server():
    with served(*LISTEN) as address:
        mbpoll = ["mbpoll", "-1", "-0", "-o", "10", "-p", address.split(":")[1], "-r", "7", "127.0.0.1"]
        subprocess.run([*mbpoll, "4660"], check=True, capture_output=True, timeout=PATIENCE_S)
        assert "4660" in subprocess.run(mbpoll, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("target", ["--tcp", "--rtu-over-tcp"])
def test_our_server_passes_and_its_fault_is_found(target):
    checks = only("read-holding.edges", "tcp.*" if target == "--tcp" else "bus.bad-checksum")
    with served(*LISTEN) as address:
        assert run_report(target, address, "--baud", 115200, *checks)[0] == 0
    with served(*LISTEN, "--fault", "bad-address-code") as address:
        assert run_report(target, address, "--baud", 115200, *only("read-holding.edges"))[0] == 1


def test_no_server_is_no_verdict():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = mbconform("run", "--tcp", f"127.0.0.1:{unused.getsockname()[1]}")
    assert (done.returncode, "refused" in done.stderr) == (3, True)
