"""mbconform_add_fuzzer: a search that goes on, and resets in libFuzzer's one process."""

import shutil

import pytest

from cmake_project import project, run
from firmware import EXAMPLE, LOOP, MAP, edited

# If a reset misses anything, this aborts, or runs out of memory.
KEEPS_STATE = """
#include <stdio.h>
#include <string>
#include <vector>
static std::vector<int> grown{7};
static int* kept = new int[4]{1, 2, 3, 4};
static std::string text(40, 'a');
extern "C" void check_fresh_start() {
  static std::vector<char> local(100);
  static int lives;
  if (++lives != 1 || grown.size() != 1 || grown[0] != 7 || kept[2] != 3 || text[39] != 'a' || local[0] != 0) abort();
  grown.assign(1000, 1);
  kept[2] = local[0] = 9;
  text.assign(5000, 'b');
  memset(malloc(1 << 18), 1, 1 << 18);
  fputs("", stdout);
}
"""


def fuzzer(installed, folder, sources, lines=""):
    for name in ("requests.c", "requests.h", "planted.h"):
        shutil.copy(EXAMPLE / name, folder)
    line = f"mbconform_add_fuzzer(fuzzer SOURCES {sources} requests.c ARGS {' '.join(MAP)})\n"
    return project(installed, folder, line + lines) / "fuzzer"


@pytest.fixture(scope="module")
def faulty(installed, tmp_path_factory):
    """A crash, a hang, a wrong exception, and a wrong unit in every reply."""
    folder = tmp_path_factory.mktemp("faulty")
    edited(
        folder,
        LOOP,
        "    ON_FRAME;",
        "if (frame[1] == 6) free(frame);\nwhile (*(volatile uint8_t*)&frame[1] == 0x17) {}",
    )
    return fuzzer(
        installed,
        folder,
        LOOP.name,
        "target_compile_definitions(fuzzer PRIVATE PLANTED_WRONG_UNIT=1 PLANTED_BUG=WRONG_EXCEPTION)",
    )


def test_a_timed_search_collects_every_finding_and_the_next_one_waives_them(faulty, tmp_path):
    kinds = ["bad-start-exception", "crash-in-mbc", "hang-in-mbc", "reply-unit"]
    # On a busy machine it takes more than one night.
    for _ in range(20):
        done = run(faulty, "-max_total_time=8", "--out=findings", cwd=tmp_path)
        names = sorted(file.name for file in tmp_path.glob("findings/*"))
        if len(names) >= len(kinds):
            break
    assert [kind for kind in kinds for name in names if name.startswith(f"finding.{kind}")] == kinds, done.stdout[
        -3000:
    ]
    assert (done.returncode, len(names), len(list(tmp_path.glob("crash-*"))) >= len(kinds)) == (1, len(kinds), True)
    again = run(faulty, "-max_total_time=4", "--waive=findings", "--out=more", cwd=tmp_path)
    assert (again.returncode, "New findings: 0" in again.stdout) == (0, True), again.stdout[-3000:]


def test_it_can_stop_at_the_first_finding(faulty, tmp_path):
    done = run(faulty, "-max_total_time=500", "--stop-at-first", cwd=tmp_path)
    assert (done.returncode != 0, len(list(tmp_path.glob("findings/*")))) == (True, 1), done.stdout[-3000:]


def test_static_data_and_the_heap_are_restored_for_each_input(installed, tmp_path):
    (tmp_path / "state.cpp").write_text("#include <stdlib.h>\n#include <string.h>" + KEEPS_STATE)
    edited(tmp_path, LOOP, "  AT_START;", "extern void check_fresh_start(void); check_fresh_start();")
    done = run(
        fuzzer(installed, tmp_path, f"{LOOP.name} state.cpp"),
        "-runs=6000",
        "-timeout=30",
        "-rss_limit_mb=1000",
        cwd=tmp_path,
    )
    assert (done.returncode, "cannot be told" in done.stdout) == (0, False), done.stdout[-3000:]
