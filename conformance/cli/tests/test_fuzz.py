"""`fuzz`, `replay` and `run --vectors`."""

import json

import pytest
import yaml
from jsonschema import validate

from firmware import EXAMPLE, build, edited, example
from known_faults import WHOLLY_KNOWN
from program import ROOT, mbconform
from raw_master import writable_data
from slaves import LINE, SCRATCH


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """A folder with the example in two builds, and in findings/ what fuzzing the faulty one gave."""
    folder = tmp_path_factory.mktemp("fuzz")
    example(folder)
    done = mbconform("fuzz", "--firmware", example(folder, "SEQUENCE_LOST_WRITE"), "--sequences", 3000, cwd=folder)
    assert done.returncode == 1, done.stdout + done.stderr
    return folder


def test_a_finding_is_shrunk_and_saved_once_in_the_vector_format(found):
    (file,) = (found / "findings").iterdir()
    document = yaml.safe_load(file.read_text())
    validate(document, json.loads((ROOT / "vectors/schema/examples.schema.json").read_text()))
    (vector,) = document["exchanges"]
    assert [step["request"][:5] for step in [*vector["before"], vector]] == ["01 02", "00 03", "01 06", "01 03"]
    assert vector["finding"]["received"].startswith("01 03")


@pytest.mark.parametrize("library, status", [("SEQUENCE_LOST_WRITE.so", 1), ("NO_BUG.so", 0)])
def test_it_fails_again_until_the_firmware_is_fixed(found, library, status):
    (file,) = (found / "findings").iterdir()
    assert mbconform("replay", file, "--firmware", library, "--unit", 9, cwd=found).returncode == status
    assert mbconform("run", "--vectors", "findings", "--firmware", library, cwd=found).returncode == status


def test_a_replay_keeps_to_the_level(found):
    done = mbconform("run", "--vectors", "findings", "--allow", "read", cwd=found)
    assert (done.returncode, "safe to change" in done.stdout) == (3, True), done.stdout


def test_a_waived_finding_lets_the_search_go_on(found):
    done = mbconform("fuzz", "--firmware", "SEQUENCE_LOST_WRITE.so", "--sequences", 3000, "--seed", 1,
                     "--waive", "findings", "--out", "more", "--json", "-", cwd=found)
    assert (done.returncode, json.loads(done.stdout)["summary"]["waived"]) == (0, 1)
    assert not (found / "more").exists()


def test_healthy_firmware_gives_no_finding(found):
    assert mbconform("fuzz", "--firmware", "NO_BUG.so", "--sequences", 1000, "--strict", cwd=found).returncode == 0


def test_values_that_outlast_a_reset_are_no_finding(tmp_path):
    """This firmware keeps its registers in a file."""
    (tmp_path / "eeprom").write_bytes(bytes(128))
    requests = edited(tmp_path, EXAMPLE / "requests.c", "static uint16_t holding_registers[HOLDING_REGISTERS];",
                      "#include <fcntl.h>\n#include <sys/mman.h>\nstatic uint16_t* holding_registers;")
    requests = edited(tmp_path, requests, "holding_registers[i] = (uint16_t)(0x1000 + i)",
                      'if (i == 0) holding_registers = mmap(0, 128, 3, MAP_SHARED, open("eeprom", O_RDWR), 0)')
    library = build(tmp_path / "kept.so", [requests, EXAMPLE / "slave.c", EXAMPLE / "adapter.c"], f"-I{EXAMPLE}")
    done = mbconform("fuzz", "--firmware", library, "--sequences", 200, cwd=tmp_path)
    assert (done.returncode, "survive a reset" in done.stdout) == (0, True), done.stdout


def test_the_golden_vectors_run_as_a_folder_of_the_users():
    assert mbconform("run", "--vectors", ROOT / "vectors/examples/pego.yaml").returncode == 0


@pytest.mark.parametrize("words, message", [
    ("fuzz", "needs --seconds"),
    ("fuzz --seconds 1 --out broken.yaml/findings", "cannot write"),
    ("fuzz --seconds 1 --waive none.yaml", "cannot read none.yaml"),
    ("replay broken.yaml", "broken.yaml:5: 'request' needs a unit"),
    ("run --vectors empty", "holds no vector"),
])
def test_bad_input_is_named(tmp_path, words, message):
    (tmp_path / "empty").mkdir()
    (tmp_path / "broken.yaml").write_text("schema: 1\nprofiles: [generic]\nexchanges:\n- id: a\n  request: '01'\n")
    done = mbconform(*words.split(), cwd=tmp_path)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("name", WHOLLY_KNOWN)
def test_it_finds_faults_in_independent_slaves_and_puts_their_values_back(slaves, tmp_path, name):
    with slaves.start(name) as cable:
        before = writable_data(cable.master_port)
        done = mbconform("fuzz", "--port", cable.master_port, *LINE, "--allow", "write", *SCRATCH, "--sequences", 25,
                         cwd=tmp_path)
        assert (done.returncode, writable_data(cable.master_port)) == (1, before), done.stdout
    with slaves.start(name) as cable:
        again = mbconform("run", "--vectors", "findings", "--port", cable.master_port, *LINE, "--allow", "write",
                          *SCRATCH, cwd=tmp_path)
    assert again.returncode == 1, again.stdout
