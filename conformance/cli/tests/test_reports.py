"""The reports, read by what reads them in earnest: Chromium, tshark, an XML parser and a JSON Schema validator."""

import base64
import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from jsonschema import Draft202012Validator
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from program import ROOT, mbconform

LABEL = '<img src=x onerror="document.title=1"> </script> ]]> \x1b[2J'


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    options = [word for kind in ("json", "junit", "html", "markdown", "pcap") for word in (f"--{kind}", folder / kind)]
    done = mbconform("run", "--fault", "pego-wrong-channel", "--allow", "disruptive", "--label", LABEL, *options)
    assert (done.returncode, "\x1b" in done.stdout) == (1, False)
    (folder / "html").rename(folder / "report.html")
    return folder


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for option in ("--headless=new", "--disable-gpu", "--disable-dev-shm-usage",
                   "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"):
        options.add_argument(option)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def shown_rows(browser):
    return browser.execute_script("return document.querySelectorAll('.chunk p:not([hidden])').length")


def test_the_json_is_valid_by_its_schema_and_has_what_repeats_the_run(reports):
    validator = Draft202012Validator(json.loads((ROOT / "vectors/schema/result.schema.json").read_text()))
    report = json.loads((reports / "json").read_text())
    for document in (report, json.loads(mbconform("check", reports / "pcap", "--json", "-").stdout)):
        assert [error.message for error in validator.iter_errors(document)] == []
    assert not validator.is_valid(report | {"results": [{"id": "a"}]})
    [run] = report["runs"]
    assert run["profile_hash"].startswith("sha256:") and "vendor PEGO" in run["identity"]


def test_junit_is_well_formed_and_its_totals_agree(reports):
    suite = ElementTree.parse(reports / "junit").find("testsuite")
    summary = json.loads((reports / "json").read_text())["summary"]
    assert (int(suite.get("tests")), int(suite.get("failures"))) == (sum(summary.values()), summary["fail"])
    assert suite.find("properties/property[@name='label']").get("value").startswith("<img")


def test_tshark_decodes_the_capture_with_no_settings(reports):
    fields = subprocess.run(["tshark", "-n", "-r", reports / "pcap", "-Y", "tcp", "-T", "fields",
                             "-e", "modbus.func_code", "-e", "modbus.reference_num", "-e", "tcp.analysis.flags"],
                            capture_output=True, text=True, check=True).stdout
    rows = [line.split("\t") for line in fields.splitlines()]
    assert len(rows) > 1000 and all(function and not complaint for function, _, complaint in rows)
    assert {"3", "6", "43"} <= {row[0] for row in rows} and ["3", "256", ""] in rows


@pytest.mark.parametrize("width, scheme, paper", [(1200, "light", "255, 255, 255"), (360, "dark", "18, 22, 28")])
def test_the_page_fits_and_leads_with_the_verdict(browser, reports, width, scheme, paper):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia",
                            {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
    browser.get((reports / "report.html").as_uri())
    link = browser.find_element("css selector", "header + #causes tr.fail a")
    assert link.text in browser.find_element("css selector", f"article.fail{link.get_dom_attribute('href')} h3").text
    assert browser.find_element("tag name", "h1").text == "DOES NOT CONFORM (self-test: no device was tested)"
    assert "<img src=x" in browser.find_element("tag name", "header").text
    assert browser.find_elements("css selector", "img, [src], link") == []
    assert browser.find_elements("css selector", ".map i.failed") and browser.find_elements("css selector", ".times b")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert paper in browser.find_element("tag name", "body").value_of_css_property("background-color")
    assert browser.get_log("browser") == []
    assert base64.b64decode(browser.print_page()).startswith(b"%PDF")


def test_20000_results_can_be_filtered_and_searched(browser, reports, tmp_path):
    report = json.loads((reports / "json").read_text())
    kinds = [next(result for result in report["results"] if result["verdict"] == kind) for kind in ("fail", "pass")]
    report["results"] = [kinds[number % 10 > 0] | {"id": f"check-{number:05}"} for number in range(20_000)]
    (tmp_path / "many.json").write_text(json.dumps(report))
    assert mbconform("report", tmp_path / "many.json", "--html", tmp_path / "many.html").returncode == 1
    browser.get((tmp_path / "many.html").as_uri())
    assert shown_rows(browser) == 20_000
    browser.execute_script("document.querySelector('[value=pass]').click()")
    assert shown_rows(browser) == 2000
    browser.find_element("css selector", "[type=search]").send_keys("CHECK-199")
    assert shown_rows(browser) == 10
