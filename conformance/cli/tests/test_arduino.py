"""PLATFORM arduino, and the examples of each style as their users build them."""

import shutil

import pytest

from cmake_project import build, must, project, run
from firmware import EXAMPLE, MAP, edited
from program import causes, ids, run_report

SKETCH = EXAMPLE / "arduino/slave.ino"
ODD_CODE = """
#include <EEPROM.h>
#include <vector>
static_assert(sizeof(long) == 4 && sizeof(unsigned long int) == 4 && sizeof(1UL) == 4, "");
static_assert(sizeof(long long) == 8 && sizeof(uint64_t) == 8 && sizeof(size_t) == sizeof(void*), "");
static_assert(ULONG_MAX == 0xFFFFFFFF, "");
void describe() { Serial.println(String("unit ") + EEPROM.read(0) + F(" at ") + max(millis(), 5UL)); show(first()); }
bool is_command(String line) { line.trim(); return line.substring(1).startsWith(itoa(B00000101, new char[9], 2)); }
struct Reading { word value; };
void show(long value) { Serial.print(value, HEX); }
long first() { return std::vector<long>{word(1, 2)}[0] + of(Reading{3}); }
"""


def sketch_library(installed, folder, sketch):
    for name in ("requests.c", "requests.h", "planted.h"):
        shutil.copy(EXAMPLE / name, folder)
    line = f"mbconform_add_test(slave PLATFORM arduino SOURCES {sketch.name} requests.c)"
    return project(installed, folder, line) / "libslave.so"


@pytest.mark.parametrize("style", ["main_loop", "whole_frames", "arduino"])
def test_each_example_passes_its_test_and_its_fuzzer(installed, tmp_path, style):
    build(installed, installed / "share/mbconform/example" / style, tmp_path)
    assert "100% tests passed" in must("ctest", "--no-tests=error", cwd=tmp_path)
    must(tmp_path / "slave_fuzzer", "-seed=1", "-timeout=30", "-runs=2000", cwd=tmp_path)


def test_a_comparison_of_times_that_does_not_wrap_fails_only_there(installed, tmp_path):
    sketch = edited(
        tmp_path,
        SKETCH,
        "micros() - lastByteAt >= CHARACTER_US * 7 / 2",
        "micros() >= lastByteAt + CHARACTER_US * 7 / 2",
    )
    status, report = run_report("--firmware", sketch_library(installed, tmp_path, sketch), *MAP)
    assert (status, ids(report, "fail")) == (1, {"timing.clock-wrap"})
    assert "32-bit count of microseconds" in causes(report)[0]["message"]


def test_the_run_takes_over_the_sketchs_line_settings(installed, tmp_path):
    sketch = edited(tmp_path, edited(tmp_path, SKETCH, "BAUD = 19200", "BAUD = 4800"), "SERIAL_8E1", "SERIAL_8N2")
    status, report = run_report(
        "--firmware", sketch_library(installed, tmp_path, sketch), *MAP, "--only", "rtu.*", "--strict"
    )
    assert (status, any("sets its port to 4800 8N2" in note for note in report["runs"][0]["notes"])) == (0, True)


def test_a_console_that_is_read_is_not_the_line_and_ordinary_code_compiles(installed, tmp_path):
    sketch = edited(
        tmp_path,
        SKETCH,
        "void loop() {",
        ODD_CODE + "int of(Reading reading) { return reading.value; }\n"
        "void loop() {\n  if (Serial.read() >= 0) describe();",
    )
    assert run_report("--firmware", sketch_library(installed, tmp_path, sketch), *MAP, "--only", "read-*")[0] == 0


def test_a_crash_has_the_sketchs_line_and_not_the_platforms(installed, tmp_path):
    sketch = edited(
        tmp_path,
        SKETCH,
        "Serial1.write(reply, length);",
        "if (reply[1] == 4) Serial1.print((const char*)1);\nSerial1.write(reply, length);",
    )
    (failure,) = causes(
        run_report("--firmware", sketch_library(installed, tmp_path, sketch), *MAP, "--only", "read-input.support")[1]
    )
    number = sketch.read_text().partition("(const char*)1")[0].count("\n") + 1
    assert f"in answer at slave.ino:{number}, called from loop" in failure["message"]


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("SOURCES a.ino", "needs PLATFORM arduino"),
        ("PLATFORM zephyr SOURCES a.c", "there is no PLATFORM 'zephyr'"),
        ("PLATFORM arduino SOURCES a.ino", "Add CXX"),
    ],
)
def test_a_mistake_in_the_project_is_named(installed, tmp_path, arguments, words):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(user C)\nfind_package(mbconform REQUIRED)\n"
        f"mbconform_add_test(slave {arguments})\n"
    )
    done = run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={installed}", cwd=tmp_path)
    assert (done.returncode, words in " ".join(done.stdout.split())) == (1, True), done.stdout
