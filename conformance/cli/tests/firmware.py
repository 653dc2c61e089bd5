"""Builds firmware for the tests."""

import subprocess
from pathlib import Path

from program import ROOT

EXAMPLE = ROOT / "conformance/firmware/example"
STUB = Path(__file__).with_name("firmware_stub.c")
LOOP = Path(__file__).with_name("firmware_loop.c")
MAP = [word for table in ("holding=0-63", "input=0-7", "coils=0-47", "discrete=0-15") for word in ("--set", table)]
CLANG = "clang" + subprocess.check_output([ROOT / "ci/clang-suffix"], text=True).strip()


def build(library: Path, sources: list[Path], *options: str, compiler: str = "gcc") -> Path:
    subprocess.run([compiler, "-std=c99", "-O1", "-shared", "-fPIC", f"-I{EXAMPLE.parent / 'include'}", *options,
                    "-o", library, *sources], check=True)
    return library


def example(folder: Path, bug: str = "NO_BUG", *options: str) -> Path:
    return build(folder / f"{bug}.so", sorted(EXAMPLE.glob("*.c")), f"-DPLANTED_BUG={bug}", *options)


def stub(folder: Path, *options: str, compiler: str = "gcc") -> Path:
    return build(folder / "stub.so", [STUB], *options, compiler=compiler)


def main_loop(folder: Path, *options: str, compiler: str = "gcc") -> Path:
    return build(folder / "loop.so", [LOOP, EXAMPLE / "requests.c"], f"-I{EXAMPLE}", *options, compiler=compiler)


def edited(folder: Path, source: Path, old: str, new: str) -> Path:
    """A copy with one change."""
    assert old in source.read_text()
    (folder / source.name).write_text(source.read_text().replace(old, new))
    return folder / source.name


def line_of(source: Path, words: str) -> str:
    """As a crash's message names it."""
    (number,) = [number for number, line in enumerate(source.read_text().splitlines(), 1) if words in line]
    return f"{source.name}:{number}"
