"""Starts slaves on pseudo-terminals."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cable import Cable
from program import command

HERE = Path(__file__).parent
INDEPENDENT = ("libmodbus", "pymodbus")
# Both scratch ranges touch the end of the map, so that writes past it are tried.
SCRATCH = ("--set", "scratch_holding=50-199", "--set", "scratch_coils=32-199")
# libmodbus sends some exceptions only after 500 ms.
LINE = ("--baud", "115200", "--timeout", "700")


def changes_a_register(request: bytes) -> bool:
    """Whether it is a function 10h whose first value is not the one that the slaves start with."""
    if request[:2] != b"\x01\x10":
        return False
    return int.from_bytes(request[7:9], "big") != 0x1000 + int.from_bytes(request[2:4], "big")


@contextmanager
def started(words: list[str]) -> Iterator[str]:
    """Keeps a slave running, and yields the first line that it prints."""
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            first_line = process.stdout.readline().strip()
            assert first_line, f"{words} did not start"
            yield first_line
        finally:
            process.kill()


@contextmanager
def served(*options: object) -> Iterator[str]:
    """Yields the port of an `mbconform serve`."""
    with started(command("serve", *options)) as port:
        yield port


class IndependentSlaves:
    def __init__(self, folder: Path) -> None:
        binary = str(folder / "libmodbus_slave")
        subprocess.run(["gcc", "-Wall", "-Wextra", "-Werror", "-o", binary, HERE / "libmodbus_slave.c", "-lmodbus"],
                       check=True)
        self._commands = {"libmodbus": [binary], "pymodbus": [sys.executable, str(HERE / "pymodbus_slave.py")]}

    @contextmanager
    def start(self, name: str) -> Iterator[Cable]:
        """Yields the cable to a fresh slave."""
        with Cable() as cable, started([*self._commands[name], cable.slave_port]):
            yield cable

    @contextmanager
    def listen(self, name: str, *options: str) -> Iterator[str]:
        """Yields the loopback address of a fresh server."""
        with started([*self._commands[name], *options]) as address:
            yield address
