"""From a spreadsheet, a live device or a capture to a verdict."""

import json
import re

import openpyxl
import pytest
import yaml
from jsonschema import Draft202012Validator

from program import ROOT, ids, mbconform, only, run_report
from slaves import LINE

SAMPLES = ROOT.parent / "shared/samples"
with_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the third-party samples are not here")


def assert_valid(path, schema):
    validator = Draft202012Validator(json.loads((ROOT / f"vectors/schema/{schema}.schema.json").read_text()))
    assert [error.message for error in validator.iter_errors(yaml.safe_load(path.read_text()))] == []


def test_the_worked_example_of_the_guide(tmp_path):
    guide = (ROOT / "docs/profiles.md").read_text()
    (tmp_path / "acme.csv").write_text(re.search(r"```csv\n(.*?)```", guide, re.DOTALL)[1])
    done = mbconform("profile", "import", "acme.csv", "-o", "acme.yaml", cwd=tmp_path)
    assert done.stdout in guide
    assert (tmp_path / "acme.yaml").read_text().partition("\nholding:\n")[2] in guide
    assert_valid(tmp_path / "acme.yaml", "profile")
    assert mbconform("run", "--profile", "acme.yaml", cwd=tmp_path).returncode == 0


def test_a_workbook_gives_each_sheets_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Revision history"])
    holding = [[0, "Setpoint", "int16", "RW", 0.5, 9, 0.1], [None], [10, "Total", "u32"]]
    for title, rows in (("Holding registers", holding), ("Coils", [[4, "Pump"]])):
        sheet = book.create_sheet(title)
        for row in [["Address", "Name", "Type", "Access", "Min", "Max", "Scale"], *rows]:
            sheet.append(row)
    book.save(tmp_path / "map.xlsx")
    profile = yaml.safe_load(mbconform("profile", "import", tmp_path / "map.xlsx").stdout)
    assert profile["holding"]["setpoint"].items() >= {"at": 0, "min": 5, "max": 90}.items()
    assert (profile["holding"]["total"]["at"], profile["coils"]["pump"]["at"]) == ("10-11", 4)
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "map.xlsx").read_bytes()[:900])
    assert "cut short" in mbconform("profile", "import", tmp_path / "cut.xlsx").stderr


@with_samples
@pytest.mark.parametrize("name, options, rows", [
    ("eastron-sdm630.tsv", [], 85), ("schneider-pm5350-zh.csv", [], 9), ("thesslagreen-airpack.csv", [], 334),
    ("nibe-vvm310.csv", ["--base", 1], 865), ("stiebel-eltron-isg.csv", ["--base", 1], 331),
    ("solarfocus.csv", ["--base", 0], 352), ("srne-charge-controller.csv", ["--base", 0, "--table", "holding"], 70)])
def test_real_maps_are_imported_whole_and_nothing_is_guessed(tmp_path, name, options, rows):
    importing = ("profile", "import", SAMPLES / "maps" / name, "-o", tmp_path / "map.yaml")
    assert ("give --base" in mbconform(*importing).stderr) == bool(options)
    assert re.search(rf"\n{rows} rows imported, as \d+ entries; 0 left out", mbconform(*importing, *options).stdout)
    assert mbconform("profile", "lint", tmp_path / "map.yaml").returncode == 0


@with_samples
@pytest.mark.parametrize("name, frames, status", [
    ("modbusanalyzer-gbk.log", 70, 0), ("plc4x-modbus-tcp.pcapng", 3030, 0), ("seplos-bms-dotted-hex.txt", 44, 1)])
def test_real_captures(name, frames, status):
    done = mbconform("check", SAMPLES / "captures" / name, "--json", "-")
    assert (done.returncode, json.loads(done.stdout)["frames"]) == (status, {"valid": frames, "damaged": 0})


def test_a_profile_learnt_from_libmodbus_passes_it_and_fails_pymodbus(slaves, tmp_path):
    profile = tmp_path / "learnt.yaml"
    with slaves.listen("libmodbus") as address:
        assert mbconform("profile", "learn", "--tcp", address, "--timeout", 700, "-o", profile).returncode == 0
        assert_valid(profile, "profile")
        assert "REVIEW" in profile.read_text() and "at: 0-199" in profile.read_text()
        assert run_report("--tcp", address, "--profile", profile, *only("*.support", "tcp.*", "*.edges"))[0] == 0
    with slaves.start("pymodbus") as cable:
        _, report = run_report("--port", cable.master_port, *LINE, "--profile", profile, *only("exception-status.*"))
    assert ids(report, "fail") == {"exception-status.support"}


def test_a_capture_of_a_good_device_becomes_vectors_that_a_changed_one_fails(tmp_path):
    mbconform("run", "--profile", "generic", "--pcap", tmp_path / "good.pcap", *only("read-holding.edges"))
    assert mbconform("check", tmp_path / "good.pcap", "--to-vectors", tmp_path / "vectors").returncode == 0
    assert_valid(tmp_path / "vectors/192-0-2-2-unit-1.yaml", "examples")
    assert run_report("--vectors", tmp_path / "vectors")[0] == 0
    assert run_report("--vectors", tmp_path / "vectors", "--set", "holding=0-198,1000-1099")[0] == 1
