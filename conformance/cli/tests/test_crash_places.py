"""A crash says what happened and where, and crashes are grouped by that place."""

import json
import platform

import pytest

from firmware import CLANG, EXAMPLE, LOOP, MAP, STUB, build, edited, example, line_of, main_loop, stub
from program import causes, ids, mbconform, run_report

HEAP_OVERFLOW = "volatile char* block = malloc(4); block[request[5] + 1] = 1"
TWO_CRASHES = """if (frame[1] == 5 || frame[1] == 6) *(volatile int*)0 = 1;
    if (frame[1] == 4) *(volatile int*)8 = 2;"""


def the_crash(library):
    status, report = run_report("--firmware", library, "--set", "holding=0-7", "--only", "read-holding.*")
    (failure,) = causes(report)
    assert status == 1
    return failure


@pytest.mark.parametrize(
    "compiler, options", [("gcc", []), ("gcc", ["-static-libasan"]), (CLANG, []), (CLANG, ["-shared-libsan"])]
)
def test_a_heap_overflow_is_caught_without_help(tmp_path, compiler, options):
    library = stub(
        tmp_path, "-g", "-fsanitize=address", *options, f"-DON_REGISTER_5={HEAP_OVERFLOW}", compiler=compiler
    )
    place = f"in serve at {line_of(STUB, '    ON_REGISTER_5;')}, called from mbc_firmware_frame"
    assert f"heap-buffer-overflow (a write of 1 byte), {place}" in the_crash(library)["message"]


@pytest.mark.parametrize("compiler", ["gcc", CLANG])
@pytest.mark.parametrize(
    "code, options, words",
    [
        ("*(volatile int*)0 = 0", [], "SIGSEGV (Segmentation fault) on a null pointer"),
        ("*(volatile int*)0 = 0", ["-fsanitize=address"], "SIGSEGV (Segmentation fault) on a null pointer"),
        ("void (*volatile call)(void) = 0; call()", [], "SIGSEGV"),
        ("abort()", [], "SIGABRT"),
        pytest.param(
            "volatile int zero = 0; reply[0] = request[5] / zero",
            [],
            "on a division by zero",
            marks=pytest.mark.skipif(platform.machine() != "x86_64", reason="ARM does not trap it"),
        ),
        ("for (;;) *(volatile char*)__builtin_alloca(512) = 1", ["-O0"], "stack overflow"),
        ("exit(3)", [], "status 3"),
        ("for (volatile int i = 0;; i += (int)crc(request, 0)) {}", ["-O0"], "endless loop"),
        (
            "char* block = malloc(4); volatile size_t size = 9; memcpy(block, request, size); puts(block)",
            ["-fsanitize=address", "-O0"],
            "heap-buffer-overflow",
        ),
        (
            "volatile int shift = 40; reply[0] = 1 << shift",
            ["-fsanitize=undefined", "-fno-sanitize-recover=all"],
            "exponent 40",
        ),
    ],
)
def test_the_message_has_the_error_and_its_line(tmp_path, compiler, code, options, words):
    message = the_crash(stub(tmp_path, "-g", *options, f"-DON_REGISTER_5={code}", compiler=compiler))["message"]
    assert words in message and f"in serve at {line_of(STUB, '    ON_REGISTER_5;')}" in message, message


def test_without_debug_information_it_has_the_function_and_the_next_step(tmp_path):
    assert (
        "in serve, called from mbc_firmware_frame (build it with -g"
        in the_crash(stub(tmp_path, "-O0", "-DON_REGISTER_5=abort()"))["message"]
    )


def test_the_symptom_that_baselines_hold_has_no_place(tmp_path):
    library = stub(tmp_path, "-g", "-fsanitize=address", "-DON_REGISTER_5=*(volatile int*)0 = 0")
    assert the_crash(library)["symptom"] == "crash: ended its process with status 1 in read-holding"


@pytest.mark.parametrize("compiler", ["gcc", CLANG])
def test_a_buffer_on_a_main_loops_stack_is_still_watched_after_a_wait(tmp_path, compiler):
    library = main_loop(
        tmp_path,
        "-g",
        "-fsanitize=address",
        "-DON_REPLY=if (frame[1] == 4) reply[MAX_FRAME + frame[1] - 4] = 0",
        compiler=compiler,
    )
    (failure,) = causes(run_report("--firmware", library, *MAP, "--only", "read-input.support")[1])
    assert "stack-buffer-overflow" in failure["message"] and line_of(LOOP, "    ON_REPLY;") in failure["message"]


def crashing_twice(folder, lines_above=""):
    source = edited(folder, LOOP, "    ON_FRAME;", f"{lines_above}    {TWO_CRASHES}")
    return build(folder / "slave.so", [source, EXAMPLE / "requests.c"], f"-I{EXAMPLE}", "-g", "-O0")


def fuzz(library, folder, *options):
    done = mbconform("fuzz", "--firmware", library, *MAP, "--sequences", 300, "--json", "-", *options, cwd=folder)
    return json.loads(done.stdout)


def test_a_run_has_one_cause_for_each_line(tmp_path):
    assert len(causes(run_report("--firmware", crashing_twice(tmp_path), *MAP)[1])) == 2


def test_a_waiver_follows_its_crash_to_another_line_and_covers_no_other(tmp_path):
    first, second = sorted(ids(fuzz(crashing_twice(tmp_path), tmp_path), "fail"))
    assert {file.stem for file in (tmp_path / "findings").iterdir()} == {first, second}
    report = fuzz(crashing_twice(tmp_path, "\n"), tmp_path, "--waive", f"findings/{second}.yaml", "--out", "more")
    assert (ids(report, "waived"), len(ids(report, "fail"))) == ({second}, 1)


def test_a_waiver_that_has_the_steps_and_no_place_still_holds(tmp_path):
    """Release 0.1.0 wrote them so."""
    (tmp_path / "old.yaml").write_text(
        """schema: 1
profiles: [generic]
exchanges:
  - {id: old, origin: found, request: "01 08 00 00 55", finding: {group: "crash [diagnostics]"}}
"""
    )
    report = fuzz(example(tmp_path, "LOOPBACK_OVERFLOW", "-g", "-fsanitize=address"), tmp_path, "--waive", "old.yaml")
    assert (report["summary"]["waived"], report["summary"]["fail"]) == (1, 0)


def test_a_main_loop_that_sleeps_for_ever_is_found_where_it_waits(tmp_path):
    library = main_loop(tmp_path, "-g", "-DON_FRAME=while (frame[1] == 5) host->sleep_us(host->context, 1000)")
    for report in run_report("--firmware", library, *MAP, "--only", "write-coil.*")[1], fuzz(library, tmp_path):
        assert f"waits, in mbc_firmware_main at {line_of(LOOP, '    ON_FRAME;')}" in causes(report)[0]["message"]
