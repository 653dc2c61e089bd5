"""Independent masters, and mbconform itself, use a served slave."""

import re
import subprocess

import pytest
import serial
from pymodbus.client import ModbusSerialClient

from cable import Cable
from program import PATIENCE_S, command, ids, only, run_report
from pymodbus_names import FRAMERS
from raw_master import exchange
from slaves import served

MODES = ("rtu", "ascii")


def mbpoll(port, options, *values):
    # A pseudo-terminal refuses parity.
    line = "-m rtu -a 17 -P none -0 -1 -o 10"
    return subprocess.run(["mbpoll", *line.split(), *options.split(), port, *map(str, values)],
                          capture_output=True, text=True, timeout=PATIENCE_S)


@pytest.mark.parametrize("table, values", [
    pytest.param(4, [4660], id="register"),
    pytest.param(4, [1, 4881, 3338], id="registers"),
    pytest.param(0, [1], id="coil"),
    pytest.param(0, [1, 0, 1, 1, 0, 0, 1, 1, 1, 0], id="coils"),
])
def test_mbpoll_reads_what_it_wrote(table, values):
    with served("--unit", 17) as port:
        for written in ([0] * len(values), values):
            assert mbpoll(port, f"-t {table} -r 20", *written).returncode == 0
            read = mbpoll(port, f"-t {table} -r 20 -c {len(values)}")
            assert [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", read.stdout, re.MULTILINE)] == written


def test_mbpoll_is_refused_beyond_the_map():
    with served("--unit", 17, "--set", "holding=0-9") as port:
        assert mbpoll(port, "-t 4 -r 9").returncode == 0
        assert "Illegal data address" in mbpoll(port, "-t 4 -r 10").stderr


@pytest.mark.parametrize("mode", MODES)
def test_pymodbus_reads_what_it_wrote(mode):
    bits = [True, False, True, True, False, False, True, True, True, False]
    with (served("--unit", 17, "--mode", mode) as port,
          ModbusSerialClient(port, framer=FRAMERS[mode], timeout=10) as client):
        assert not client.write_registers(20, [1, 0x1311, 0xFFFF], slave=17).isError()
        assert not client.write_register(23, 0x0D0A, slave=17).isError()
        assert client.read_holding_registers(20, count=4, slave=17).registers == [1, 0x1311, 0xFFFF, 0x0D0A]
        assert not client.write_coils(30, bits, slave=17).isError()
        assert not client.write_coil(31, True, slave=17).isError()
        assert client.read_coils(30, count=10, slave=17).bits[:10] == [True, True, *bits[2:]]
        assert len(client.read_input_registers(0, count=125, slave=17).registers) == 125
        assert client.read_holding_registers(200, count=1, slave=17).exception_code == 2


def test_a_master_may_ask_the_new_port_for_the_very_settings_that_are_served():
    with served("--parity", "even") as port, serial.Serial(port, 19200, parity="E", timeout=20) as line:
        line.write(bytes.fromhex("01 03 00 00 00 00 45 CA"))
        assert line.read(5) == bytes.fromhex("01 83 03 01 31")


def test_it_serves_on_a_given_port():
    with Cable() as cable:
        words = command("serve", "--port", cable.slave_port, "--unit", 10, "--mode", "ascii", "--set", "coils=0-99")
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as slave:
            try:
                assert cable.slave_port in slave.stderr.readline()
                # The exception example of PI-MBUS-300, appendix A.
                reply = exchange(cable.master_port, b":0A0104A100014F\r\n".hex(), 11, 20)
            finally:
                slave.terminate()
    assert bytes.fromhex(reply) == b":0A810273\r\n"
    assert slave.returncode == 130


@pytest.mark.parametrize("mode", MODES)
def test_a_healthy_slave_passes(mode):
    line = ("--mode", mode, "--baud", 115200, "--unit", 17)
    with served(*line) as port:
        status, report = run_report("--port", port, *line, "--allow", "write", "--set", "scratch_holding=50-99",
                                    *only("*.support", "read-holding.*", "write-registers.*", "bus.other-unit"))
    assert status == 0, [result for result in report["results"] if result["verdict"] not in ("pass", "skip")]
    assert {"read-holding.edges", "write-registers.read-back", "bus.other-unit"} <= ids(report, "pass")


@pytest.mark.parametrize("mode", MODES)
def test_a_faulty_slave_fails(mode):
    line = ("--mode", mode, "--baud", 115200)
    with served(*line, "--fault", "zero-quantity-served") as port:
        status, report = run_report("--port", port, *line, *only("read-holding.support", "read-holding.zero-quantity"))
    assert (status, ids(report, "fail")) == (1, {"read-holding.zero-quantity"})
    assert "read-holding.support" in ids(report, "pass")
