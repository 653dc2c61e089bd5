"""Builds firmware for the tests."""

import subprocess
from pathlib import Path

from program import ROOT

EXAMPLE = ROOT / "conformance/firmware/example"


def build(library: Path, sources: list[Path], *options: str) -> Path:
    subprocess.run(["gcc", "-std=c99", "-O1", "-shared", "-fPIC", f"-I{EXAMPLE.parent / 'include'}", *options,
                    "-o", library, *sources], check=True)
    return library


def example(folder: Path, bug: str = "NO_BUG", *options: str) -> Path:
    return build(folder / f"{bug}.so", sorted(EXAMPLE.glob("*.c")), f"-DPLANTED_BUG={bug}", *options)


def stub(folder: Path, *options: str) -> Path:
    return build(folder / "stub.so", [Path(__file__).with_name("firmware_stub.c")], *options)
