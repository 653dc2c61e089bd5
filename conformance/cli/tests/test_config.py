"""`--config`, and what a user who knows other Modbus tools will type."""

import json

import pytest

from program import mbconform, run_report
from slaves import served

QUICK = ("--only", "read-holding.support")


def config(folder, text):
    (folder / "bench.toml").write_text(text)
    return "--config", folder / "bench.toml"


def test_the_command_line_wins_over_a_section_and_that_over_the_top(tmp_path):
    options = config(tmp_path, 'unit = 5\nbaud = 4800\nparity = "N"\nstop_bits = 1\nseconds = 9\nstrict = true\n'
                               'label = ["a", "b"]\nprofile = "generic"\n[run]\nbaud = 9600\nunit = 6\n')
    run = run_report(*options, *QUICK, "--unit", 7)[1]["runs"][0]
    assert run["line"] == {"unit": 7, "baud": 9600, "parity": "none", "stop_bits": 1, "mode": "rtu"}
    assert (run["labels"], "--strict" in run["command"]) == (["a", "b"], True)


def test_a_target_on_the_command_line_replaces_that_of_the_file(tmp_path):
    with served("--listen", "127.0.0.1:0") as address:
        assert mbconform("read", "coils", 0, *config(tmp_path, f'tcp = "{address}"')).returncode == 0
        options = config(tmp_path, 'port = "/dev/no-such-port"\nmode = "ascii"')
        assert mbconform("read", "coils", 0, *options, "--tcp", address).returncode == 0


@pytest.mark.parametrize("text", ['set = ["avoid_holding=3"]', '[set]\navoid_holding = "3"'])
def test_a_set_on_the_command_line_keeps_the_files_protection(tmp_path, text):
    done = mbconform("read", "holding", "3,4", *config(tmp_path, text), "--set", "avoid_input=9", "--json", "-")
    assert (done.returncode, [value["address"] for value in json.loads(done.stdout)["values"]]) == (3, [4])


def test_restore_goes_to_the_journals_device(tmp_path):
    with served("--listen", "127.0.0.1:0") as address:
        (tmp_path / "journal.yaml").write_text(
            f'schema: 1\nprofile: generic\ntarget: {{tcp: "{address}"}}\nline: {{unit: 1, baud: 19200, mode: tcp}}\n'
            'probe: "03 00 00 00 01"\nvalues: [{table: holding, address: 5, value: 77}]\nfinished: false\n')
        options = config(tmp_path, 'port = "/dev/no-such-port"\nunit = 9')
        assert mbconform("restore", tmp_path / "journal.yaml", *options).returncode == 0
        assert mbconform("read", "holding", 5, "--tcp", address).stdout.endswith(" 77\n")


@pytest.mark.parametrize("text, cause", [
    ("buad = 9600", "did you mean 'baud'?"),
    ("slave = 3", "--unit"),
    ("parity = none", "text in quotes"),
    ("baud = 7", "from 50 to"),
    ("baud = [9600, 19200]", "one value"),
    ('strict = "yes"', "true or false"),
    ("rnu = {unit = 3}", "did you mean 'run'?"),
    ("run = {every = 3}", "unknown key 'every'"),
    ('tcp = "a:1"', "cannot be used together"),
    ("set = [password2=987]", "not valid TOML"),
])
def test_a_mistake_has_its_line(tmp_path, text, cause):
    done = mbconform("run", *config(tmp_path, f'# Bench 2\nport = "/dev/null"\n{text}\n'))
    assert done.returncode == 2
    assert "bench.toml:3: " in done.stderr and cause in done.stderr and "987" not in done.stderr.split(".toml")[1]


@pytest.mark.parametrize("words, advice", [
    ("run --baudrate 9600", "--baud N"),
    ("run --slave=3", "--unit N"),
    ("read holding 0 -a 3", "--unit N"),
    ("run --host 192.0.2.7", "--tcp HOST:PORT"),
    ("run --port 127.0.0.1:502", "use --tcp 127.0.0.1:502"),
    ("scan --port 502", "--tcp HOST:502"),
    ("run --tcp /dev/ttyUSB0", "use --port /dev/ttyUSB0"),
    ("read holding 0 /dev/ttyUSB0", "--port /dev/ttyUSB0"),
    ("run --mode tcp", "use --tcp"),
    ("run --scenario a.yaml", "did you mean '--scenarios'?"),
    ("run --timeout 0.5", "whole number of milliseconds"),
    ("run --unit 1 --unit 2", "--unit can be given only once"),
    ("run --tcp 127.0.0.1 --port 1502", "--tcp HOST:"),
    ("run --port /dev/ttyUSB0 --firmware a.so", "cannot be given together"),
    ("run --unit", "needs a value"),
    ("write 10 42", "mbconform send"),
    ("read 40001", "--references"),
    ("list", "profiles|checks|faults|ports"),
    ("profile", "import, learn, lint, show"),
    ("scan", "--port PATH"),
])
def test_a_foreign_spelling_gets_ours(words, advice):
    done = mbconform(*words.split())
    assert (done.returncode, advice in done.stderr) == (2, True), done.stderr


def test_help_is_a_command_too():
    assert mbconform("help").stdout == mbconform("--help").stdout != ""
    assert "--references" in mbconform("help", "read").stdout
    assert "--sheet" in mbconform("help", "profile", "import").stdout
