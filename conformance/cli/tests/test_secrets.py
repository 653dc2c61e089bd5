"""The Despatch's passwords appear in no output."""

import re

import pytest

from program import mbconform, only
from slaves import served

DESPATCH = ("--profile", "despatch-protocol-plus")


def passwords(first, second):
    return ("--set", f"password1={first}", "--set", f"password2={second}")


def all_output(folder, *options):
    done = mbconform("run", *DESPATCH, *options, "--verbose", "--json", "r.json", "--junit", "r.xml", cwd=folder)
    return done.stdout + done.stderr + (folder / "r.json").read_text() + (folder / "r.xml").read_text()


@pytest.mark.parametrize("options", [
    "",
    "--allow write",
    "--allow irreversible",
    "--fault despatch-level1-opens-level2",
    "--fault write-not-stored",
    "--fault wrong-unit-in-reply",
    "--fault trailing-byte",
    "--fault no-byte-count",
    "--fault bad-crc-on-long-replies",
    "--fault write-hits-neighbour",
    "--fault address-low-byte",
])
def test_the_output_does_not_depend_on_the_passwords(tmp_path, options):
    """That rules out every form at once: decimal, hex, a near miss and a checksum."""
    one = all_output(tmp_path, *options.split(), *passwords(731, 947))
    other = all_output(tmp_path, *options.split(), *passwords(358, 614))
    assert "password2=SECRET" in one
    assert [lines for lines in zip(one.splitlines(), other.splitlines()) if lines[0] != lines[1]][:3] == []


@pytest.mark.parametrize("given", [947, 614], ids=["right", "wrong"])
def test_a_run_on_a_port_shows_no_password(tmp_path, given):
    with served(*DESPATCH, "--baud", 115200, *passwords(731, 947)) as port:
        output = all_output(tmp_path, "--port", port, "--baud", 115200, "--allow", "write",
                            "--set", f"password2={given}", *only("access.level2"))
    assert "password2=SECRET" in output
    # Times are real here, and may be any number.
    output = re.sub(r'_ms": [\d.]+|time="[\d.]+"|[\d.]+ m?s\b|\d+ exchanges|_count": \d+|/dev/pts/\d+', "", output)
    assert re.findall(r"\b(?:731|947|614|02 DB|03 B3|02 66|(?:0x)?0?(?:2DB|3B3|266))\b", output, re.IGNORECASE) == []


@pytest.mark.parametrize("words", [
    "--set password2=9470",
    "--set password2=947x",
    "--set pasword2=947",
    "--set password2=947 --set password2=947 --only nothing",
])
def test_a_message_about_a_mistake_shows_no_password(words):
    done = mbconform("run", *DESPATCH, *words.split())
    assert done.returncode == 2
    assert "947" not in done.stdout + done.stderr
