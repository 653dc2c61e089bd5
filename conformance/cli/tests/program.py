"""Runs the program under test."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
PROGRAM = Path(os.environ.get("MBCONFORM", ROOT / "build/mbconform")).absolute()
# Only a hang takes this long.
PATIENCE_S = 600


def mbconform(*arguments: object, **options: Any) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(command(*arguments), capture_output=True, text=True, timeout=PATIENCE_S, **options)


def command(*arguments: object) -> list[str]:
    return [str(word) for word in (PROGRAM, *arguments)]


def run_report(*arguments: object) -> tuple[int, Any]:
    """The exit status and the JSON report of `mbconform run`."""
    done = mbconform("run", *arguments, "--json", "-")
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


def only(*globs: str) -> list[str]:
    return [word for glob in globs for word in ("--only", glob)]


def ids(report: Any, verdict: str) -> set[str]:
    return {result["id"] for result in report["results"] if result["verdict"] == verdict}


def causes(report: Any) -> list[Any]:
    """The first failure of each cause."""
    return [result for result in report["results"] if result["verdict"] == "fail" and result["cause"] == result["id"]]
