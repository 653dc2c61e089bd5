"""The commands that need no device."""

import json
import re

import pytest

from program import ROOT, mbconform, run_report

PROFILES = {"generic", "modicon-184-384", "modicon-484", "modicon-584", "modicon-884", "modicon-m84", "modicon-984",
            "modicon-984-785", "despatch-protocol-plus", "din-controller", "pego-plusr-dl3", "westlock-intellis"}


def listed(*words):
    done = mbconform("list", *words)
    assert done.returncode == 0
    return [line.split()[0] for line in done.stdout.splitlines()]


def test_every_help_has_an_example():
    overview = mbconform("--help").stdout
    names = re.findall(r"^  (\w+)  ", overview[overview.index("Subcommands:"):], re.MULTILINE)
    assert {"run", "list", "vectors", "serve", "decode", "mutate"} <= set(names)
    for words in [[], *([name] for name in names)]:
        done = mbconform(*words, "--help")
        assert done.returncode == 0
        assert re.search(r"Examples?:\n  " + " ".join(["mbconform", *words]), done.stdout), words


def test_the_version_is_the_projects():
    version = re.search(r"project\(mbconform VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    done = mbconform("--version")
    assert (done.returncode, done.stdout) == (0, f"mbconform {version}\n")


def test_a_bare_run_passes_every_profile():
    status, report = run_report()
    assert status == 0
    assert {result["profile"] for result in report["results"] if result["verdict"] == "pass"} == PROFILES


def test_list_profiles():
    assert sorted(listed("profiles")) == sorted(PROFILES)


def test_list_checks_names_each_check_of_a_run_once():
    checks = listed("checks", "--profile", "westlock-intellis")
    _, report = run_report("--profile", "westlock-intellis")
    assert len(set(checks)) == len(checks)
    assert checks == [result["id"] for result in report["results"]]


def test_list_faults_leaves_out_those_of_other_devices():
    assert {"ignores-checksum", "pego-mask-ignored"} <= set(listed("faults"))
    assert "pego-mask-ignored" not in listed("faults", "--profile", "westlock-intellis")


def test_list_ports_gives_device_paths():
    done = mbconform("list", "ports")
    assert done.returncode == 0
    assert re.fullmatch(r"(/dev/.*\n)+|no serial ports found\n", done.stdout + done.stderr)


def test_vectors_replay():
    done = mbconform("vectors")
    assert done.returncode == 0
    assert "59 printed" in done.stdout and " 0 wrong" in done.stdout


def test_vectors_json_has_the_manuals_bytes():
    report = json.loads(mbconform("vectors", "--json", "-").stdout)
    assert report["schema"] == 1
    for vector in report["vectors"]:
        assert vector["id"] and vector["source"]
        assert re.fullmatch(r"[0-9A-F]{2}( [0-9A-F]{2})+", vector["request"])
        assert re.fullmatch(r"([0-9A-F]{2}( [0-9A-F]{2})+)?", vector["response"])
    exchanges = {(vector["request"], vector["response"]) for vector in report["vectors"]}
    # PI-MBUS-300's examples of function 03, and the Despatch's of listen-only mode.
    assert {("11 03 00 6B 00 03", "11 03 06 02 2B 00 00 00 64"), ("17 08 00 04 00 00", "")} <= exchanges


@pytest.mark.parametrize("frame, status, phrases", [
    ("11 03 00 6B 00 03 76 87", 0, ["unit 17", "76 87 is right", "read 3 holding registers at 107"]),
    ("1103006b00037687", 0, ["76 87 is right"]),
    ("11 03 00 6B 00 03", 0, ["the CRC would be 76 87"]),
    ("11 03 06 02 2B 00 00 00 64 C8 BA", 0, ["as a reply", "555"]),
    ("11 03 00 6B 00 03 76 86", 1, ["bad CRC", "should be 76 87"]),
    ("00 01 00 00 00 06 11 03 00 6B 00 03", 0, ["unit 17", "transaction 1", "read 3 holding registers at 107"]),
    ("15 01 00 00 00 03 FF 83 02", 0, ["unit 255", "transaction 5377", "exception 02"]),
    ("00 01 00 00 00 02 01 07", 0, ["Modbus TCP", "function 7 (0x07, Read Exception Status)"]),
    ("00 01 00 00 00 09 11 03 00 6B 00 03", 1, ["length 9 is wrong: 6 bytes follow"]),
    ("00 01 00 07 00 06 11 03 00 6B 00 03", 1, ["protocol 7 is wrong"]),
    # These two would also fit a Modbus TCP header.
    ("01 03 00 00 00 02 C4 0B", 0, ["CRC C4 0B is right"]),
    ("01 03 00 00 00 02 C4 0C", 1, ["bad CRC"]),
    ("11 10 00 01 00 02 --mode rtu", 0, ["function 16 (0x10, Write Multiple Registers)"]),
    ("1.052310 TX 11 03 00 6B 00 03 76 87  # read 3", 0, ["76 87 is right"]),
    ("[11][03][00][6B][00][03][76][87]", 0, ["76 87 is right"]),
    ("03 006B 0003", 1, ["would fit a PDU"]),
    (":0A810273", 0, ["unit 10", "LRC 73 is right", "exception 02"]),
    (":0A810274", 1, ["should be 73"]),
    ("01 01 00 00 00 18 3C", 1, ["malformed"]),
])
def test_decode(frame, status, phrases):
    done = mbconform("decode", *frame.split())
    assert done.returncode == status
    for phrase in phrases:
        assert phrase in done.stdout
