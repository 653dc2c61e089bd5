"""Firmware with a main loop, resets, values from mbc_firmware_set, and adapters that are wrong."""

import json
import re

import pytest

from firmware import CLANG, EXAMPLE, MAP, build, edited, main_loop, stub
from program import causes, ids, mbconform, run_report

TIMING = {"rtu.short-gap", "rtu.least-gap", "bus.line-errors", "timing.reply-delay", "timing.clock-wrap"}
# From its second life on, it would be deaf.
REMEMBERS = "static int lives; if (++lives > 1) for (;;) host->sleep_us(host->context, 1000)"
REMEMBERS_ON_THE_HEAP = "static int* lives; if (!lives) lives = calloc(1, 1 << 20); if (++*lives > 1) abort()"


def fuzz(library, folder, *options):
    done = mbconform("fuzz", "--firmware", library, *MAP, "--sequences", 400, "--json", "-", *options, cwd=folder)
    return done.returncode, json.loads(done.stdout)


def with_interrupts(folder, old, new):
    adapter = edited(folder, EXAMPLE / "adapter.c", old, new)
    return build(folder / "slave.so", [adapter, EXAMPLE / "slave.c", EXAMPLE / "requests.c"], f"-I{EXAMPLE}")


@pytest.mark.parametrize(
    "style, baud", [("BLOCKS", 1200), ("BUSY_WAITS", 19200), ("BUSY_WAITS", 115200), ("COUNTS_SLEEPS", 9600)]
)
def test_a_main_loop_passes_with_exact_timing(tmp_path, style, baud):
    library = main_loop(tmp_path, f"-D{style}")
    status, report = run_report("--firmware", library, *MAP, "--baud", baud)
    assert (status, TIMING - ids(report, "pass")) == (0, set())
    assert fuzz(library, tmp_path, "--baud", baud)[0] == 0


@pytest.mark.parametrize("compiler", ["gcc", CLANG])
def test_a_main_loop_passes_with_asan(tmp_path, compiler):
    library = main_loop(tmp_path, "-fsanitize=address", compiler=compiler)
    done = mbconform("run", "--firmware", library, *MAP)
    assert (done.returncode, done.stderr) == (0, "")
    assert fuzz(library, tmp_path)[0] == 0


def test_a_busy_wait_that_is_too_short_gives_an_early_reply(tmp_path):
    library = main_loop(tmp_path, "-DBUSY_WAITS", "-DAT_START=frame_gap_us -= frame_gap_us / 10")
    assert ids(run_report("--firmware", library, *MAP, "--only", "timing.*")[1], "fail") == {"timing.reply-delay"}


def test_firmware_that_works_through_each_missed_tick_is_not_blamed_for_our_jump(tmp_path):
    status, report = run_report("--firmware", main_loop(tmp_path, "-DCOUNTS_TICKS"), *MAP, "--only", "timing.*")
    (wrap,) = [result for result in report["results"] if result["id"] == "timing.clock-wrap"]
    assert (status, wrap["verdict"], "next_byte" in wrap["message"]) == (0, "skip", True)


def test_a_slow_start_and_a_banner_are_no_faults(tmp_path):
    start = (
        '-DAT_START=host->transmit(host->context, (const uint8_t*)"v1.0", 4); host->sleep_us(host->context, 2000000)'
    )
    library = main_loop(tmp_path, start, "-DSET=is_set ? 0 : -1")
    assert (run_report("--firmware", library, *MAP)[0], fuzz(library, tmp_path)[0]) == (0, 0)


@pytest.mark.parametrize(
    "options, test",
    [
        (["--parity", "odd"], "host->parity == 1 && host->stop_bits == 1"),
        (["--parity", "even"], "host->parity == 2"),
        (["--parity", "none", "--stop-bits", 2], "!host->parity && host->stop_bits == 2"),
    ],
)
def test_the_host_has_the_lines_settings(tmp_path, options, test):
    library = main_loop(tmp_path, f"-DAT_START=assert(host->abi_version == 1 && {test})")
    assert run_report("--firmware", library, *MAP, "--only", "read-holding.support", *options)[0] == 0


def test_a_timer_that_is_started_at_power_up_fires(tmp_path):
    """As the standard asks, this slave takes no frame until the line has been silent."""
    library = with_interrupts(
        tmp_path,
        "slave_init(host->unit, host->baud);",
        "slave_init(host->unit, host->baud); slave_uart_interrupt(0, true);",
    )
    assert fuzz(library, tmp_path)[0] == 0


@pytest.mark.parametrize("start", [REMEMBERS, REMEMBERS_ON_THE_HEAP])
def test_a_reset_restores_static_data_and_the_heap(tmp_path, start):
    status, report = fuzz(main_loop(tmp_path, f"-DAT_START={start}"), tmp_path)
    assert (status, [note for note in report["runs"][0]["notes"] if "outlast" in note]) == (0, [])


@pytest.mark.parametrize("option", ["-g", "-fsanitize=address"])
def test_a_reset_restores_what_a_constructor_has_allocated(tmp_path, option):
    (tmp_path / "more.c").write_text(
        "#include <stdlib.h>\nint* lives;\n"
        "__attribute__((constructor)) static void make(void) { lives = calloc(1, 4); }"
    )
    library = main_loop(
        tmp_path, tmp_path / "more.c", option, "-DAT_START=extern int* lives; if (++*lives > 1) abort()"
    )
    status, report = fuzz(library, tmp_path)
    assert (status, [note for note in report["runs"][0]["notes"] if "outlast" in note]) == (0, [])


@pytest.mark.parametrize("returned", ["is_set ? 0 : -1", "is_set", "is_set * 0"])
def test_inputs_that_take_their_values_pass_and_a_live_one_is_left_out(tmp_path, returned):
    library = main_loop(tmp_path, f"-DSET={returned}")
    status, report = run_report("--firmware", library, *MAP)
    checked = [note.split(" got")[0] for note in report["runs"][0]["notes"] if "got known values" in note]
    assert (status, checked, fuzz(library, tmp_path)[0]) == (0, ["discrete: 0-15", "input: 1-7"], 0)


@pytest.mark.parametrize(
    "old, new, family",
    [
        ("read_bits(x, discrete_inputs,", "read_bits(x, coils,", "read-discrete"),
        (
            "discrete_inputs[address] = value != 0",
            "discrete_inputs[address] = value != 0 && address != 9",
            "read-discrete",
        ),
        (
            "discrete_inputs[address] = value != 0",
            "discrete_inputs[address] = value != 0 || address == 9",
            "read-discrete",
        ),
        (
            "input_registers[address] = value",
            "input_registers[address] = (uint16_t)(value << 8 | value >> 8)",
            "read-input",
        ),
    ],
)
def test_a_wrong_read_only_value_is_one_cause(tmp_path, old, new, family):
    sources = [EXAMPLE / "main_loop/slave.c", edited(tmp_path, EXAMPLE / "requests.c", old, new)]
    status, report = run_report("--firmware", build(tmp_path / "slave.so", sources, f"-I{EXAMPLE}"), *MAP)
    (failure,) = causes(report)
    assert (status, "but mbc_firmware_set has made it" in failure["message"]) == (1, True)
    assert f"{family}.map" in ids(report, "fail")


def test_the_fuzzer_finds_a_write_that_lands_in_the_inputs_and_it_replays(tmp_path):
    requests = edited(
        tmp_path,
        EXAMPLE / "requests.c",
        "holding_registers[address] = value;",
        "holding_registers[address] = input_registers[3] = value;",
    )
    library = build(tmp_path / "slave.so", [EXAMPLE / "main_loop/slave.c", requests], f"-I{EXAMPLE}")
    status, report = fuzz(library, tmp_path)
    assert (status, [result["symptom"] for result in causes(report)]) == (1, ["value input input [write-register]"])
    assert mbconform("run", "--vectors", "findings", "--firmware", library, cwd=tmp_path).returncode == 1


def test_inputs_that_are_the_holding_registers_too_are_not_blamed(tmp_path):
    requests = edited(
        tmp_path, EXAMPLE / "requests.c", "read_registers(x, input_registers,", "read_registers(x, holding_registers,"
    )
    requests = edited(tmp_path, requests, "input_registers[address] = value", "holding_registers[address] = value")
    library = build(tmp_path / "slave.so", [EXAMPLE / "main_loop/slave.c", requests], f"-I{EXAMPLE}")
    assert run_report("--firmware", library, *MAP)[0] == 0


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda folder: main_loop(folder, "-DON_REPLY=size = 0"), "never called transmit. Check that"),
        (lambda folder: main_loop(folder, "-DAT_START=return"), "returned from mbc_firmware_main"),
        (
            lambda folder: main_loop(folder, "-g", "-DAT_START=for (;;) {}"),
            r"does not let time pass: .* at firmware_loop.c:\d+",
        ),
        (lambda folder: main_loop(folder, "-DAT_START=for (;;) host->now_us(host->context)"), "never called read_byte"),
        (
            lambda folder: with_interrupts(folder, "return timer_due_us;", "return UINT64_MAX;"),
            "never returned a deadline",
        ),
        (
            lambda folder: with_interrupts(folder, "return timer_due_us;", "for (;;) {}"),
            "mbc_firmware_poll never returned, .* export mbc_firmware_main",
        ),
        (lambda folder: with_interrupts(folder, "host->unit", "17"), "answers as unit 17. Run it with --unit 17"),
        (lambda folder: stub(folder, "-DON_RESET=for (;;) {}"), "mbc_firmware_reset never returned"),
        (lambda folder: stub(folder, "-DON_RESET=unit = 248"), "mbc_firmware_frame returned 0"),
    ],
)
def test_a_wrong_adapter_gets_advice_and_no_verdict(tmp_path, make, words):
    library = make(tmp_path)
    for command in (["run"], ["fuzz", "--sequences", 1]):
        done = mbconform(*command, "--firmware", library, cwd=tmp_path)
        assert (done.returncode, bool(re.search(words, done.stdout + done.stderr))) == (3, True), done.stdout


def test_a_loop_that_transmits_for_ever_fails(tmp_path):
    library = main_loop(
        tmp_path, "-DON_REPLY=while (size > 0 && frame[1] == 4) host->transmit(host->context, reply, 1)"
    )
    status, report = run_report(
        "--firmware", library, *MAP, "--only", "read-input.support", "--only", "read-holding.support"
    )
    assert (status, ids(report, "pass")) == (1, {"read-holding.support"})


@pytest.mark.parametrize("banner", ["", 'host->transmit(host->context, (const uint8_t*)"ready", 5)'])
def test_firmware_that_empties_its_uart_and_then_goes_on_starting_is_waited_for(tmp_path, banner):
    drain = "while (host->read_byte(host->context, 5000) >= 0) {}"
    library = main_loop(tmp_path, f"-DAT_START={drain} host->sleep_us(host->context, 300000); {banner}")
    assert (run_report("--firmware", library, *MAP)[0], fuzz(library, tmp_path)[0]) == (0, 0)


def test_a_name_that_the_c_library_has_too_is_warned_of(tmp_path):
    (tmp_path / "more.c").write_text("int error; int get_error(void) { return error; }")
    for options, count in ([], 1), (["-Wl,-Bsymbolic"], 0):
        library = main_loop(tmp_path, tmp_path / "more.c", *options)
        notes = run_report("--firmware", library, *MAP, "--only", "read-holding.support")[1]["runs"][0]["notes"]
        assert sum("in place of its own: error." in note for note in notes) == count
