"""Runs the benchmark program, and another commit's if given, and prints the best time of each side of each row."""

import argparse
import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

# The peer's time divided by ours.
RATIO_GOALS = {"crc_6": 2, "crc_32": 7, "crc_254": 50, "crc_vs_isal_256": 0.8, "reply_10": 1, "reply_125": 4,
               "split_stream": 10}
SLOWDOWN_THAT_FAILS = 1.3
RECHECKS = 5
OURS = "ours"
GROWTH = "growth_"
LINE = ("line_", "loopback_")


@dataclass(order=True)
class Sample:
    nanoseconds: float  # Of processor time, for each unit of work.
    units: float
    exchanges: float
    megabytes: float
    line: tuple[float, ...]  # Seconds on the line, their floor, the waiting, and the most writes to one cell.


Rows = dict[str, dict[str, Sample]]  # By row, then by side.


def row_of(name: str) -> str:
    return name.split("/")[0]


class Program:
    """One build of the benchmarks, and the best that each has done so far."""

    def __init__(self, path: str, only: re.Pattern[str]) -> None:
        self.path = path
        self.rows: Rows = defaultdict(dict)
        listed = self.output("--benchmark_list_tests").splitlines()
        self.names = [name for name in listed if only.search(row_of(name))]

    def output(self, *options: str) -> str:
        return subprocess.run([self.path, *options], check=True, stdout=subprocess.PIPE, text=True).stdout

    def run(self, names: list[str], repetitions: int, seconds: float = 0.02) -> None:
        if not names:
            return
        pattern = "|".join(name.replace(".", r"\.") for name in names)
        report = self.output(f"--benchmark_filter=^({pattern})$", f"--benchmark_repetitions={repetitions}",
                             "--benchmark_enable_random_interleaving", f"--benchmark_min_time={seconds}",
                             "--benchmark_format=json")
        for run in json.loads(report)["benchmarks"]:
            if run["run_type"] == "iteration":
                row, side = run["name"].split("/")[:2]
                sample = Sample(run["cpu_time"] / run["units"], run["units"], run.get("exchanges", 0),
                                run.get("peak_MB", 0),
                                tuple(run.get(key, 0) for key in ("line_s", "floor_s", "waiting_s", "writes")))
                self.rows[row][side] = min(sample, self.rows[row].get(side, sample))

    def run_round(self, rows: list[str]) -> None:
        names = [name for name in self.names if row_of(name) in rows]
        alone = [name for name in names if name.startswith((GROWTH, *LINE))]
        suites = [name for name in names if name.startswith("suite_")]
        # Many short repetitions find the quiet moments of a busy machine.
        self.run([name for name in names if name not in alone + suites], repetitions=20, seconds=0.003)
        self.run(suites, repetitions=5)
        for name in alone:
            self.run([name], repetitions=1)  # So that the peak memory is its own.

    def row_names(self) -> list[str]:
        return [row_of(name) for name in self.names]


def time_text(nanoseconds: float) -> str:
    for unit, size in (("s", 1e9), ("ms", 1e6), ("µs", 1e3)):
        if nanoseconds >= size:
            return f"{nanoseconds / size:.3g} {unit}"
    return f"{nanoseconds:.3g} ns"


def print_table(header: list[str], lines: list[list[str]]) -> None:
    if not lines:
        return
    widths = [max(len(line[column]) for line in [header, *lines]) for column in range(len(header))]
    for line in [header, ["-" * width for width in widths], *lines]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths)) + " |")
    print()


def report_peers(rows: Rows) -> dict[str, float]:
    ratios = {}
    lines = []
    for row, sides in rows.items():
        peers = [(sample.nanoseconds, side) for side, sample in sides.items() if side != OURS]
        if not peers:
            continue
        theirs, peer = min(peers)
        ratios[row] = theirs / sides[OURS].nanoseconds
        goal = RATIO_GOALS.get(row)
        verdict = "" if goal is None else f"{goal}, {'met' if ratios[row] >= goal else 'MISSED'}"
        lines.append([row, time_text(sides[OURS].nanoseconds), peer, time_text(theirs), f"{ratios[row]:.2f}", verdict])
    print_table(["Row", "Ours", "Fastest peer", "Its time", "Ratio", "Goal"], lines)
    return ratios


def report_alone(rows: Rows) -> None:
    alone = {row: sides[OURS] for row, sides in rows.items() if len(sides) == 1 and not row.startswith(LINE)}
    print_table(["Row", "Each", "A second"],
                [[row, time_text(sample.nanoseconds), f"{1e9 / sample.nanoseconds:,.0f}"]
                 for row, sample in alone.items() if not sample.exchanges])
    print_table(["Row", "In all", "Exchanges", "For each", "Peak memory"],
                [[row, time_text(sample.nanoseconds * sample.units), f"{sample.exchanges:,.0f}",
                  time_text(sample.nanoseconds * sample.units / sample.exchanges),
                  f"{sample.megabytes:.0f} MB" if sample.megabytes else ""]
                 for row, sample in alone.items() if sample.exchanges])


def report_line(rows: Rows) -> None:
    runs = {row: sides[OURS].line for row, sides in rows.items() if row.startswith(LINE)}
    print_table(["Row", "On the line", "Times its floor", "Waiting", "Most writes to one cell"],
                [[row, f"{time:.{0 if floor else 1}f} s", f"{time / floor:.2f}" if floor else "",
                  f"{waiting / time:.0%}", f"{writes:.0f}"]
                 for row, (time, floor, waiting, writes) in runs.items()])


def common_times(rows: Rows, other: Rows) -> dict[str, tuple[float, float]]:
    return {row: (other[row][OURS].nanoseconds, rows[row][OURS].nanoseconds) for row in rows if row in other}


def slower_rows(rows: Rows, other: Rows) -> list[str]:
    return [row for row, (before, now) in common_times(rows, other).items() if now > before * SLOWDOWN_THAT_FAILS]


def report_change(rows: Rows, other: Rows) -> None:
    print_table(["Row", "The other commit", "Now", "Change in time"],
                [[row, time_text(before), time_text(now), f"{now / before - 1:+.0%}"]
                 for row, (before, now) in common_times(rows, other).items()])


def main() -> int:
    parser = argparse.ArgumentParser(prog="ci/bench", usage=argparse.SUPPRESS)
    parser.add_argument("program")
    parser.add_argument("--other")
    parser.add_argument("--json", type=Path)
    parser.add_argument("--only", default="")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    try:
        only = re.compile(arguments.only)
    except re.error as error:
        parser.error(f"--only: {error}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if arguments.json and not arguments.json.parent.is_dir():
        parser.error(f"--json: there is no folder {arguments.json.parent}")
    programs = [Program(path, only) for path in (arguments.program, arguments.other) if path]
    if not programs[0].names:
        parser.error("--only matches no row")

    for number in range(arguments.rounds):
        print(f"round {number + 1} of {arguments.rounds}", file=sys.stderr)
        for program in programs:
            program.run_round(program.row_names())

    rows = {row: programs[0].rows[row] for row in programs[0].row_names()}
    other = programs[1].rows if arguments.other else {}
    # A busy spell may have fallen on one side alone.
    for _ in range(RECHECKS):
        suspects = slower_rows(rows, other)
        for program in programs:
            program.run_round(suspects)
    result = {"schema": 1, "ratios": report_peers(rows)}
    report_alone(rows)
    report_line(rows)
    report_change(rows, other)
    slower = slower_rows(rows, other)
    if arguments.json:
        arguments.json.write_text(json.dumps(result, indent=2) + "\n")
    if slower:
        print(f"ci/bench: slower than the other commit: {', '.join(slower)}", file=sys.stderr)
    return 1 if slower else 0


if __name__ == "__main__":
    sys.exit(main())
