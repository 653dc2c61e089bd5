"""`run --firmware`."""

from xml.etree import ElementTree

import pytest

from firmware import EXAMPLE, build, example, stub
from program import causes, ids, mbconform, run_report

TIMING = {"rtu.inner-gap", "rtu.short-gap", "bus.line-errors", "timing.reply-delay", "timing.clock-wrap"}


@pytest.mark.parametrize("baud", [1200, 115200])
def test_the_example_passes_with_exact_timing(tmp_path, baud):
    status, report = run_report("--firmware", example(tmp_path), "--baud", baud, "--unit", 17, "--strict")
    assert (status, ids(report, "fail")) == (0, set())
    assert TIMING | {"write-registers.read-back"} <= ids(report, "pass")


def test_firmware_with_a_periodic_tick_gets_past_49_days(tmp_path):
    adapter = tmp_path / "adapter.c"
    adapter.write_text((EXAMPLE / "adapter.c").read_text().replace("return timer_due_us;", "return now_us + 200;"))
    library = build(tmp_path / "tick.so", [adapter, EXAMPLE / "slave.c", EXAMPLE / "requests.c"], f"-I{EXAMPLE}")
    status, report = run_report("--firmware", library)
    assert (status, TIMING <= ids(report, "pass")) == (0, True)


def test_frame_level_firmware_passes_and_is_not_credited_with_our_timing(tmp_path):
    status, report = run_report("--firmware", stub(tmp_path, '-DON_RESET=puts("hello")'))
    assert (status, TIMING <= ids(report, "skip")) == (0, True)


@pytest.mark.parametrize("bug, check", [("CLOCK_WRAP", "timing.clock-wrap"), ("WRONG_EXCEPTION", "read-input.wrap")])
def test_a_planted_bug_fails_its_check(tmp_path, bug, check):
    status, report = run_report("--firmware", example(tmp_path, bug), "--only", check)
    assert (status, ids(report, "fail")) == (1, {check})


def test_a_sanitizer_in_the_firmware_is_heard(tmp_path):
    done = mbconform("run", "--firmware", example(tmp_path, "LOOPBACK_OVERFLOW", "-fsanitize=address"))
    assert done.returncode == 1
    assert "FAIL  diagnostics.loopback-lengths" in done.stdout
    assert "stack-buffer-overflow" in done.stderr


@pytest.mark.parametrize("code, words", [("*(volatile int*)0=0", "SIGSEGV"), ("abort()", "SIGABRT"),
                                         ("exit(0)", "ended its process"), ("for(;;){}", "endless loop")])
def test_a_crash_is_one_cause_with_its_exchange_and_the_run_goes_on(tmp_path, code, words):
    junit = tmp_path / "report.xml"
    status, report = run_report("--firmware", stub(tmp_path, f"-DON_REGISTER_5={code}"), "--junit", junit)
    (failure,) = causes(report)
    assert (status, report["complete"], words in failure["message"]) == (1, True, True)
    assert (failure["exchanges"][-1]["sent"], failure["exchanges"][-1]["received"]) == ("01 03 00 05 00 03 15 CA", "")
    assert "bus.bad-checksum" in ids(report, "pass")
    assert ElementTree.parse(junit).getroot().get("failures") == str(report["summary"]["fail"])


def test_a_crash_at_power_up_is_a_failure_too(tmp_path):
    status, report = run_report("--firmware", stub(tmp_path, "-DON_RESET=abort()"))
    assert (status, ids(report, "fail")) == (1, {"firmware.survives"})


@pytest.mark.parametrize("option, words", [("-DWITHOUT_RESET", "does not export mbc_firmware_reset"),
                                           ("-DWITHOUT_FRAME", "or else mbc_firmware_frame"),
                                           ("-DON_RESET=extern void hal(void); hal()", "undefined symbol: hal")])
def test_a_missing_symbol_is_named(tmp_path, option, words):
    done = mbconform("run", "--firmware", stub(tmp_path, option))
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("name, words", [("none.so", "No such file"), ("text.so", "must be a shared library")])
def test_a_bad_file_is_named(tmp_path, name, words):
    (tmp_path / "text.so").write_text("not a library\n" * 20)
    done = mbconform("run", "--firmware", name, cwd=tmp_path)
    assert (done.returncode, name in done.stderr, words in done.stderr) == (2, True, True), done.stderr
