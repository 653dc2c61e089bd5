"""`read`, `send`, `scan` and `--trace`, against servers that others wrote or that are written apart from our model."""

import json
import re
import signal
import socket
import struct
import subprocess
import threading
from contextlib import contextmanager

import pytest
from pymodbus.client import ModbusTcpClient

from program import PATIENCE_S, command, mbconform
from slaves import served

WRITE = ("--allow", "write", "--set", "scratch_holding=50-99")


@contextmanager
def client_of(address):
    host, port = address.split(":")
    client = ModbusTcpClient(host, port=int(port), timeout=20)
    try:
        yield client
    finally:
        client.close()


@pytest.fixture
def server(slaves):
    with slaves.listen("pymodbus") as address:
        yield address


def values_of(*words):
    done = mbconform("read", *words, "--json", "-")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["values"]


def test_read_gives_what_another_master_wrote(server):
    with client_of(server) as client:
        client.write_registers(10, list(struct.unpack(">5H", struct.pack(">fh4s", 123.456, -16, b"A\x1bB"))), slave=1)
    target = ("--tcp", server)
    assert values_of("holding", 12, *target)[0].items() >= {"table": "holding", "address": 12, "value": 65520}.items()
    assert values_of("holding", 12, "--as", "int16", *target)[0]["value"] == -16
    assert values_of("40011", "--references", "--as", "f32", *target)[0]["value"] == 123.456
    assert values_of("holding", 10, "--as", "u32", "--word-order", "low-first", *target)[0]["value"] == 0xE97942F6
    assert re.search(r'13-14 +40014 .*"A\\x1BB"', mbconform("read", "holding", "13-14", "--as", "text", *target).stdout)


def test_read_shows_an_imported_scale_unit_and_type(server, tmp_path):
    (tmp_path / "map.csv").write_text(
        "Address,Name,Type,Scale,Unit\n10,Supply temperature,int16,0.1,°C\n11,Energy,uint32,0.01,kWh\n"
        "13,Power,float32,,W\n15,Voltage,uint16,,0.1V\n16,Flow,uint16,10,l/h\n")
    profile = tmp_path / "meter.yaml"
    assert mbconform("profile", "import", tmp_path / "map.csv", "-o", profile, "--base", 0, "--table",
                     "holding").returncode == 0
    with client_of(server) as client:
        registers = struct.unpack(">7H", struct.pack(">hIfHH", -235, 123456, 1.5, 2300, 7))
        client.write_registers(10, list(registers), slave=1)
    done = mbconform("read", "supply_temperature", "energy", "power", "voltage", "flow", "--profile", profile, "--tcp",
                     server)
    # A scale of 10 may divide or multiply, so that value gets no unit.
    assert [line.split("  ")[-1].strip() for line in done.stdout.splitlines()[1:]] == [
        "-23.5 °C", "1234.56 kWh", "1.5 W", "230.0 V", "7"]


def test_read_marks_a_change_and_ends_on_ctrl_c(server):
    words = command("read", "holding", 60, "--every", 50, "--tcp", server)
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "reference" in process.stdout.readline()
            assert "changed" not in process.stdout.readline()
            with client_of(server) as client:
                client.write_register(60, 7, slave=1)
            assert re.search(r" 7  \* changed, was \d+", next(line for line in process.stdout if "changed" in line))
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE_S) == 130
        finally:
            process.kill()


def test_read_ends_when_its_reader_has_gone():
    with subprocess.Popen(command("read", "coils", 0, "--every", 10), stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.stdout.close()
            assert process.wait(PATIENCE_S) == 0
        finally:
            process.kill()


def test_read_names_an_exception_and_a_likely_reference(server):
    done = mbconform("read", "holding", 40001, "--tcp", server)
    assert done.returncode == 1
    assert "exception 02" in done.stderr and "--references" in done.stderr


def test_send_puts_a_value_back_unless_it_is_to_be_kept(server, journals):
    def register():
        with client_of(server) as client:
            return client.read_holding_registers(60, count=1, slave=1).registers[0]

    before = register()
    refused = mbconform("send", "06 003C 002A", "--tcp", server)
    assert (refused.returncode, "--allow write" in refused.stderr, register()) == (3, True, before)
    done = mbconform("send", "06", "003C", "002A", "--tcp", server, *WRITE)
    assert (done.returncode, register()) == (0, before)
    assert "01 06 00 3C 00 2A" in done.stdout and "Write Single Register" in done.stdout
    assert (mbconform("send", "06003C002A", "--tcp", server, *WRITE, "--keep").returncode, register()) == (0, 42)
    assert list(journals.glob("*")) == []


@pytest.mark.parametrize("words, status, phrase", [
    ("--raw 01 03 00 00 00 01 84 0B", 0, "nothing in"),
    ("--raw 01 03 00 00 00 01 84 0B --fault ignores-checksum", 1, "expected silence"),
    ("--raw :010300000001FB --mode ascii", 0, "LRC"),
    ("01 0000 0003 --fault spare-bits-set", 1, "spare bits"),
    ("03 0000 0000", 0, "exception 03"),
    ("01 03 00 00 00 01 84 0A", 2, "--raw"),
    ("03 0", 2, "pairs of hex digits"),
])
def test_send_exits_as_a_run_of_that_exchange(words, status, phrase):
    done = mbconform("send", *words.split())
    assert (done.returncode, phrase in done.stdout + done.stderr) == (status, True), done.stdout + done.stderr


def test_a_trace_has_each_exchange_and_can_be_checked(tmp_path):
    trace = tmp_path / "trace.log"
    done = mbconform("run", "--profile", "generic", "--only", "read-holding.*", "--trace", trace, "--json", "-")
    lines = trace.read_text().splitlines()
    assert sum(" TX " in line for line in lines) == json.loads(done.stdout)["runs"][0]["exchange_count"]
    assert "# read-holding.edges" in lines
    assert re.fullmatch(r" +0\.\d{6} TX 01 03 00 00 00 01 84 0A +# read 1 holding register at 0 .*", lines[1])
    mbconform("read", "holding", "0-3", "--trace", trace)
    checked = json.loads(mbconform("check", trace, "--json", "-").stdout)
    assert checked["frames"] == {"valid": trace.read_text().count(" TX ") * 2, "damaged": 0}


@pytest.mark.parametrize("words", ["fuzz --sequences 3", "send 07", "profile learn --seconds 1", "run --dry-run"])
def test_each_command_with_a_target_can_trace(words, tmp_path):
    mbconform(*words.split(), "--trace", "trace.log", cwd=tmp_path)
    assert " TX 01 " in (tmp_path / "trace.log").read_text()


def test_a_trace_replaces_no_input_and_a_full_disk_ends_no_run(tmp_path):
    profile = tmp_path / "own.yaml"
    profile.write_text("schema: 1\nextends: generic\n")
    assert mbconform("read", "coils", 0, "--profile", profile, "--trace", profile).returncode == 2
    assert profile.read_text().startswith("schema")
    done = mbconform("run", "--profile", profile, "--only", "read-coils.support", "--trace", "/dev/full")
    assert (done.returncode, "not complete" in done.stdout) == (0, True)


@contextmanager
def gateway(units, absent):
    """Serves one request at a time. `absent` is the exception code for any other unit, or None for silence."""
    def serve():
        with listener.accept()[0] as connection:
            while len(header := connection.recv(7, socket.MSG_WAITALL)) == 7:
                pdu = connection.recv(header[5] - 1, socket.MSG_WAITALL)
                code = 1 if header[6] in units else absent
                if code:
                    connection.sendall(header[:5] + bytes([3, header[6], pdu[0] | 0x80, code]))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"


@pytest.mark.parametrize("absent", [0x0B, 0x0A, None])
def test_scan_lists_the_units_behind_a_gateway(absent):
    with gateway({1, 17, 201}, absent) as address:
        done = mbconform("scan", "--tcp", address, "--timeout", 20)
    assert re.findall(r"^unit (\d+) answers", done.stdout, re.MULTILINE) == ["1", "17", "201"]


def test_scan_says_that_a_server_ignores_the_unit():
    with gateway(range(256), None) as address:
        done = mbconform("scan", "--tcp", address)
    assert (done.stdout.count(" run "), "ignore the unit" in done.stdout) == (1, True)


def test_scan_through_a_device_server_prints_a_command_that_works():
    with served("--listen", "127.0.0.1:0", "--mode", "rtu", "--unit", 7) as address:
        found = mbconform("scan", "--rtu-over-tcp", address, "--unit", 7, "--timeout", 2000)
        assert mbconform(*found.stdout.splitlines()[-1].split()[1:], "--only", "read-holding.support",
                         "--set", "holding=0-9").returncode == 0
