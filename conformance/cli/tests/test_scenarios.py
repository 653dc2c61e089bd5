"""Scenarios as checks like any other: their files, filters, baselines and reports."""

import json
import re

import pytest
import yaml
from jsonschema import Draft202012Validator

from program import ROOT, ids, mbconform, run_report
from slaves import LINE

# The test slaves start with 0x1000 plus its address in each register.
FILE = """schema: 1
scenarios:
  - id: keeps-a-value
    steps:
      - {write: holding 60, values: [2, 3]}
      - {wait: 20ms}
      - {read: holding 60-62, expect: [2, 3, 0x103E]}
      - {send: 03 FFFF 0001, expect: exception 02}
  - id: forty-two
    rule: Register 10 reads <b>42</b>.
    source: REQ-7
    steps:
      - {read: holding 10, expect: [42]}
"""
WRITE = ("--allow", "write", "--set", "scratch_holding=50-99")


@pytest.fixture
def scenarios(tmp_path):
    (tmp_path / "specs").mkdir()
    (tmp_path / "specs/own.yaml").write_text(FILE)
    return tmp_path / "specs"


def test_on_libmodbus_one_passes_one_fails_and_a_baseline_waives_that(slaves, scenarios, tmp_path):
    with slaves.start("libmodbus") as cable:
        options = ("--scenarios", scenarios, "--port", cable.master_port, *LINE, *WRITE)
        status, report = run_report(*options, "--html", tmp_path / "report.html")
        assert (status, ids(report, "pass"), ids(report, "fail")) == (1, {"scenario.keeps-a-value"},
                                                                      {"scenario.forty-two"})
        assert "Register 10 reads &lt;b&gt;42" in (tmp_path / "report.html").read_text()
        (tmp_path / "result.json").write_text(json.dumps(report))
        mbconform("baseline", tmp_path / "result.json", "-o", tmp_path / "baseline.yaml")
        status, report = run_report(*options, "--baseline", tmp_path / "baseline.yaml", "--only", "scenario.f*")
        assert (status, report["verdict"]) == (0, "CONFORMS, WITH 1 WAIVED FAILURE")
        assert mbconform("read", "holding", 60, "--port", cable.master_port, *LINE).stdout.endswith(" 4156\n")


def test_a_profile_lists_a_folder_to_run_beside_the_generated_checks(scenarios, tmp_path):
    (tmp_path / "own.yaml").write_text("schema: 1\nextends: generic\nscenarios: [specs]\n")
    _, report = run_report("--profile", tmp_path / "own.yaml")
    assert "scenario.forty-two" in ids(report, "fail") and "read-holding.edges" in ids(report, "pass")


def test_a_folder_is_searched_through_links_and_for_any_case_of_suffix(scenarios, tmp_path):
    (scenarios / "own.yaml").rename(scenarios / "OWN.YAML")
    (tmp_path / "all").mkdir()
    (tmp_path / "all/linked").symlink_to(scenarios)
    (scenarios / "back").symlink_to(tmp_path / "all")
    assert mbconform("list", "checks", "--scenarios", tmp_path / "all").stdout.count("scenario.forty-two") == 1


def test_a_mistake_is_found_before_the_port_is_opened(scenarios):
    (scenarios / "own.yaml").write_text(FILE.replace("20ms", "20"))
    done = mbconform("run", "--scenarios", scenarios, "--port", "/dev/no-such-port")
    assert done.returncode == 2
    assert "own.yaml:6: '20' should be a time with its unit" in done.stderr


def test_the_examples_of_the_docs_suit_the_schema_and_the_reader(tmp_path):
    schema = Draft202012Validator(json.loads((ROOT / "vectors/schema/scenarios.schema.json").read_text()))
    pages = (ROOT / "docs/scenarios.md").read_text() + (ROOT / "README.md").read_text()
    examples = re.findall(r"```yaml\n(schema: 1\nscenarios:.*?)```", pages, re.DOTALL)
    assert examples
    for text in [*examples, FILE]:
        assert list(schema.iter_errors(yaml.safe_load(text))) == []
        (tmp_path / "example.yaml").write_text(text)
        assert mbconform("list", "checks", "--scenarios", tmp_path / "example.yaml").returncode == 0
    assert not schema.is_valid(yaml.safe_load(FILE.replace("expect", "expcet")))
