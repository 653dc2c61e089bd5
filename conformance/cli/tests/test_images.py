"""--image: healthy images pass, and each fault that only an image shows is caught."""

import json
import shutil
from pathlib import Path

import pytest

from cmake_project import build, must, run
from firmware import EXAMPLE, MAP, example
from images import as_intel_hex, cross_compile, example_image, sketch_image, target, with_mishap
from program import PROGRAM, causes, ids, mbconform, only, run_report

AVR, F1, F4 = "atmega328p", "stm32f103", "stm32f407"
LINE = ["--baud", 19200, "--parity", "even"]
REFUSED_READ = only("read-holding.zero-quantity", "read-coils.*")


def verdicts(report):
    return {result["id"]: result["verdict"] for result in report["results"] if result["verdict"] != "skip"}


def notes(report):
    return " ".join(report["runs"][0]["notes"])


@pytest.mark.parametrize("chip", [AVR, "atmega2560", F1, F4])
def test_the_example_has_the_verdicts_of_its_host_build(tmp_path, chip):
    _, host = run_report("--firmware", example(tmp_path), *MAP)
    status, image = run_report(*target(example_image(tmp_path, chip), chip), *LINE, *MAP)
    own = verdicts(image)
    assert (status, {name: verdict for name, verdict in own.items() if not name.startswith("image.")}) == (
        0, {name: verdict for name, verdict in verdicts(host).items() if name != "timing.clock-wrap"})
    assert [verdict for name, verdict in own.items() if name.startswith("image.")] == ["pass"] * 7
    assert "timing.clock-wrap" in ids(image, "skip")


@pytest.mark.parametrize("chip", [AVR, F1])
def test_intel_hex_gives_the_same_traffic_as_its_elf_file(tmp_path, chip):
    elf = example_image(tmp_path, chip)
    traces = [mbconform("run", *target(image, chip), *MAP, *only("rtu.*", "write-coil.*"), "--trace",
                        image.with_name(image.name + ".log")) for image in (elf, as_intel_hex(elf, chip))]
    assert [done.returncode for done in traces] == [0, 0]
    first, second = (path.read_text() for path in tmp_path.glob("*.log"))
    assert first == second and " RX 01 05 " in first


@pytest.mark.parametrize("chip", [AVR, F1])
@pytest.mark.parametrize("bug, check, words", [
    ("WRONG_DIVISOR", "image.uart-speed", "slower than 19200"),
    ("WRONG_PARITY", "image.uart-format", "set to 8O1, and the line is 8E1"),
    ("DRIVER_RAISED_LATE", "image.driver-raised", "was not high when the first start bit"),
    ("DRIVER_DROPPED_EARLY", "image.driver-held", "in chip_set_driver at "),
    ("DRIVER_DROPPED_LATE", "image.driver-released", "was still high 2 ms after"),
    ("DRIVER_WITHOUT_REPLY", "image.driver-idle", "high with no reply to send"),
    ("SLOW_RECEIVER", "image.overrun", "lost a byte of the request"),
])
def test_each_planted_fault_of_the_board_fails_its_own_check(tmp_path, chip, bug, check, words):
    status, report = run_report(*target(example_image(tmp_path, chip, bug), chip), *LINE, *MAP, *only("image.*"))
    assert (status, ids(report, "fail")) == (1, {check})
    assert words in causes(report)[0]["message"]
    assert check.startswith("image.uart") or causes(report)[0]["exchanges"]


def test_a_sum_that_wraps_in_16_bits_fails_only_on_the_avr(tmp_path):
    runs = [run_report(*target(example_image(tmp_path, chip, "SIXTEEN_BIT_SUM"), chip), *MAP, *only("read-holding.*"))
            for chip in (AVR, F1)]
    assert [status for status, _ in runs] == [1, 0]


def test_without_a_driver_pin_its_checks_are_skipped(tmp_path):
    image = example_image(tmp_path, AVR, "DRIVER_DROPPED_EARLY")
    status, report = run_report("--image", image, "--chip", AVR, *MAP, *only("image.*"))
    assert (status, {name[:12] for name in ids(report, "skip")}) == (0, {"image.driver"})


DEEP = "volatile char room[64]; room[0] = 1; mishap(); room[1] = 2"


@pytest.mark.parametrize("chip, statement, words", [
    (AVR, "((void (*)(void))0x3000)()", "wild jump (to 0x6000)"),
    (AVR, "((void (*)(void))0)()", "wild jump (to 0x0000)"),
    (AVR, "AT(char, 0x1234) = 1", "wild write (to 0x1234)"),
    (AVR, '__asm__ volatile(".word 0xFFFF")', "ran a bad instruction"),
    (AVR, DEEP, "overflowed its stack"),
    (AVR, "for (;;) {}", "reset by its watchdog"),
    (AVR, "AT(char, 0x45) = 1; AT(char, 0x6E) = 1; for (;;) {}", "has no handler (vector 16)"),
    (F1, "((void (*)(void))0x30000001)()", "wild jump (to 0x30000000)"),
    (F1, "((void (*)(void))0)()", "wild jump (to 0x00000000)"),
    (F1, "AT(int, 0x20020000) = 1", "wild write (to 0x20020000)"),
    (F1, "AT(int, 8) = 1", "wild write (to 0x00000008)"),
    (F1, "AT(int, 0x30000000)", "wild read (of 0x30000000, which is a hard fault)"),
    (F1, '__asm__ volatile("udf 0")', "hard fault (an undefined instruction)"),
    (F1, DEEP, "overflowed its stack"),
    (F1, "for (;;) {}", "reset by its watchdog"),
    (F4, "AT(int, 0xE000ED0C) = 0x05FA0004", "reset the chip"),
    (F4, "AT(int, 0xE000E100) = AT(int, 0xE000E200) = 8; for (;;) {}", "has no handler (IRQ 3)"),
])
def test_a_crash_is_named_with_its_request_and_its_line(tmp_path, chip, statement, words):
    status, report = run_report(*target(with_mishap(tmp_path, chip, statement), chip), *MAP, *REFUSED_READ)
    (cause,) = causes(report)
    assert (status, cause["id"]) == (1, "read-holding.zero-quantity")
    assert words in cause["message"] and "in mishap at mishap.c:2" in cause["message"]
    assert "01 03 00 00 00 00 45 CA" in json.dumps(cause["exchanges"])


@pytest.mark.parametrize("chip, statement, words", [
    ("stm32f103c8t6", "AT(int, 0x20005000) = 1", "(to 0x20005000), at PC 0x08000"),
    (AVR, "volatile char room[1400]; room[0] = 1", "overflowed its stack (down to 0x02"),
])
def test_a_crash_is_found_in_intel_hex_too(tmp_path, chip, statement, words):
    image = as_intel_hex(with_mishap(tmp_path, chip, statement), chip)
    status, report = run_report(*target(image, chip), *MAP, *REFUSED_READ)
    assert status == 1 and words in causes(report)[0]["message"]


@pytest.mark.parametrize("chip, statement, words", [
    (AVR, "while (!(AT(char, 0x4D) & 0x80)) {}", "register 0x004D of SPI"),
    (F1, "while (!(AT(int, 0x40005414) & 1)) {}", "register 0x40005414 of I2C1"),
])
@pytest.mark.parametrize("moment", ["board_send", "slave_init"])
def test_a_wait_on_what_is_not_modelled_gives_no_verdict(tmp_path, chip, statement, words, moment):
    done = mbconform("run", *target(with_mishap(tmp_path, chip, statement, moment), chip), *MAP, *REFUSED_READ)
    assert (done.returncode, "FAIL" in done.stdout) == (3, False)
    assert words in " ".join((done.stdout + done.stderr).split())


def test_the_report_lists_what_is_touched_and_not_modelled(tmp_path):
    image = with_mishap(tmp_path, F1, "AT(int, 0x40012408) = 1; AT(int, 0x40013000)")
    status, report = run_report(*target(image, F1), *MAP, *REFUSED_READ)
    assert status == 0 and "which are not modelled: ADC1, SPI1" in notes(report)


@pytest.mark.parametrize("chip, base, program, erase", [
    (F1, 0x40022000, 1, "AT(int, 0x40022014) = 0x0800C000; AT(int, 0x40022010) = 0x42"),
    (F4, 0x40023C00, 0x101, "AT(int, 0x40023C10) = 0x1001A"),
])
def test_firmware_may_program_and_erase_its_flash(tmp_path, chip, base, program, erase):
    statement = (f"AT(int, {base + 4}) = 0x45670123; AT(int, {base + 4}) = 0xCDEF89AB; "
                 f"AT(int, {base + 16}) = {program}; AT(short, 0x0800C000) = 7; "
                 f"if (AT(short, 0x0800C000) != 7) __builtin_trap(); {erase}; "
                 "if (AT(short, 0x0800C000) != -1) __builtin_trap()")
    assert run_report(*target(with_mishap(tmp_path, chip, statement), chip), *MAP, *REFUSED_READ)[0] == 0


def test_a_long_start_is_waited_for(tmp_path):
    image = with_mishap(tmp_path, AVR, "__builtin_avr_delay_cycles(16000000UL * 12)", "slave_init")
    assert run_report(*target(image, AVR), *MAP, *only("read-coils.*"))[0] == 0


@pytest.mark.parametrize("chip, megahertz", [(F1, 72), (F4, 168)])
def test_tasks_with_floats_dma_and_sleep_run(tmp_path, chip, megahertz):
    source = Path(__file__).with_name("stm32_tasks.c")
    image = cross_compile(tmp_path / "tasks.elf", chip, source, EXAMPLE / "requests.c")
    status, report = run_report("--image", image, "--chip", chip, "--baud", 115200, *MAP,
                                *only("read-holding.*", "write-coil.*", "image.*"))
    assert (status, f"at {megahertz} MHz" in notes(report)) == (0, True)


def test_a_sketch_passes_on_the_uart_that_answers(tmp_path):
    image = sketch_image(tmp_path, "atmega2560", (EXAMPLE / "arduino/slave.ino").read_text())
    options = ["--image", as_intel_hex(image, AVR), "--chip", "atmega2560", "--clock", 16000000, *LINE, *MAP]
    status, report = run_report(*options, "--driver-pin", "PE4")
    assert (status, "Modbus is on USART1" in notes(report)) == (0, True)
    assert mbconform("run", *options, "--uart", 0).returncode == 3


def test_fuzzing_finds_a_crash_that_replays(tmp_path):
    options = [*target(with_mishap(tmp_path, F1, "AT(int, 8) = 1"), F1), *MAP]
    assert mbconform("fuzz", *options, "--sequences", 150, "--seed", 1, "--out", tmp_path / "found").returncode == 1
    (finding,) = (tmp_path / "found").glob("*.yaml")
    done = mbconform("replay", finding, *options)
    assert done.returncode == 1 and "mishap.c:2" in done.stdout


def test_fuzzing_watches_the_driver_pin(tmp_path):
    image = example_image(tmp_path, AVR, "DRIVER_WITHOUT_REPLY")
    done = mbconform("fuzz", *target(image, AVR), *MAP, "--sequences", 30, "--seed", 1, "--out", tmp_path)
    assert done.returncode == 1 and "PD2 was high with no reply" in done.stdout


def test_fuzzing_finds_nothing_in_a_healthy_image(tmp_path):
    done = mbconform("fuzz", *target(example_image(tmp_path, AVR), AVR), *MAP, "--sequences", 150, "--out", tmp_path)
    assert done.returncode == 0, done.stdout


def test_a_baseline_accepts_a_known_fault_of_an_image(tmp_path):
    options = [*target(example_image(tmp_path, F1, "DRIVER_DROPPED_EARLY"), F1), *MAP, *only("image.*")]
    assert mbconform("run", *options, "--json", tmp_path / "result.json").returncode == 1
    assert mbconform("baseline", tmp_path / "result.json", "-o", tmp_path / "baseline.yaml").returncode == 0
    assert mbconform("run", *options, "--baseline", tmp_path / "baseline.yaml").returncode == 0


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("images")
    for chip in (AVR, "atmega2560", F1):
        as_intel_hex(example_image(folder, chip), chip)
    records = (folder / f"{AVR}.hex").read_text().splitlines()
    (folder / "cut.hex").write_text("\n".join(records[:5]))
    (folder / "flipped.hex").write_text("\n".join([records[0], records[1].replace("0C94", "0C95", 1), *records[2:]]))
    (folder / "cut.elf").write_bytes((folder / f"{F1}.elf").read_bytes()[:3000])
    (folder / "large.hex").write_text("\n".join([*records[:-1], ":02800000FFCFB0", records[-1]]))
    (folder / "idle.hex").write_text(":020000000000FE\n:02000200FECF2F\n:00000001FF\n")
    (folder / "image.bin").write_bytes(bytes(range(256)))
    (folder / "small.yaml").write_text("schema: 1\nextends: stm32f103\nflash: {size: 0x400}\n")
    return folder


@pytest.mark.parametrize("options, status, words", [
    (f"{AVR}.elf --chip {F1}", 2, "not for the stm32f103: it is for an AVR"),
    (f"{F1}.hex --chip {AVR}", 2, "it is for an ARM processor"),
    (f"atmega2560.elf --chip {AVR}", 2, "it was built for the atmega2560"),
    (f"{AVR}.hex --chip atmega2560", 2, "it has 26 interrupt vectors, and the chip has 57"),
    (f"{F1}.elf --chip {F4}", 3, "the image never enables a UART"),
    (f"cut.hex --chip {AVR}", 2, "it has no end record"),
    (f"flipped.hex --chip {AVR}", 2, "line 2 is damaged: its checksum is wrong"),
    (f"cut.elf --chip {F1}", 2, "damaged ELF file, or is cut short"),
    (f"large.hex --chip {AVR}", 2, "it needs 32770 bytes of flash, and the chip has 32768"),
    (f"{F1}.elf --chip small.yaml", 2, "too large for the small"),
    (f"image.bin --chip {F1}", 2, "neither an ELF file nor Intel HEX"),
    (f"idle.hex --chip {AVR}", 3, "the image never enables a UART"),
    (f"{AVR}.elf", 2, "--image needs --chip"),
    (f"{AVR}.elf --chip atmega328", 2, "atmega328p"),
    (f"{AVR}.elf --chip {AVR} --uart 1", 2, "has no UART '1'. It has USART0"),
    (f"{AVR}.elf --chip {AVR} --driver-pin 2", 2, "as in PD2"),
    (f"{AVR}.elf --chip {AVR} --baud 9600", 3, "With 8000000 Hz it would be right"),
])
def test_what_cannot_be_run_is_explained(files, options, status, words):
    done = mbconform("run", "--image", *options.split(), cwd=files)
    assert done.returncode == status
    assert words in " ".join((done.stdout + done.stderr).split())


def test_the_engines_are_apart_and_optional(files, tmp_path):
    libraries = must("ldd", PROGRAM, cwd=tmp_path)
    assert "simavr" not in libraries and "unicorn" not in libraries
    words = [shutil.copy(PROGRAM, tmp_path), "run", *target(files / f"{AVR}.elf", AVR)]
    done = run(*words, cwd=tmp_path)
    assert done.returncode == 2 and "libsimavr-dev" in done.stdout
    (tmp_path / "mbconform-avr").write_text("#!/bin/sh\nkill -SEGV $$\n")
    (tmp_path / "mbconform-avr").chmod(0o755)
    done = run(*words, cwd=tmp_path)
    assert done.returncode == 3 and "says nothing about the firmware" in " ".join(done.stdout.split())


def test_the_chips_are_listed():
    assert {AVR, "atmega2560", F1, F4} <= {line.split()[0] for line in mbconform("list", "chips").stdout.splitlines()}


@pytest.mark.parametrize("chip, bug, passes", [(AVR, "NO_BUG", True), (F4, "WRONG_PARITY", False)])
def test_a_cross_compiled_project_gates_its_image(installed, tmp_path, chip, bug, passes):
    build(installed, installed / "share/mbconform/example/image", tmp_path, f"-DCHIP={chip}", f"-DPLANTED_BUG={bug}")
    done = run("ctest", "--no-tests=error", "--output-on-failure", cwd=tmp_path)
    assert (done.returncode == 0, "image.uart-format" in done.stdout) == (passes, not passes), done.stdout
