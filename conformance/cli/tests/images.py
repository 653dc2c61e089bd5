"""Cross-compiles firmware for the tests."""

import subprocess
from pathlib import Path

from firmware import EXAMPLE

BOARD = EXAMPLE / "image"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")


def is_avr(chip: str) -> bool:
    return chip.startswith("atmega")


def target(image: Path, chip: str) -> list[object]:
    """The options for the example on its board."""
    return ["--image", image, "--chip", chip, "--driver-pin", "PD2" if is_avr(chip) else "PA1"]


def cross_compile(image: Path, chip: str, *words: object) -> Path:
    compiler = ["arm-none-eabi-gcc", "-g", "-mthumb", "-nostartfiles", "--specs=nano.specs", f"-T{BOARD / 'stm32.ld'}"]
    if is_avr(chip):
        compiler = ["avr-gcc", "-gdwarf-2", f"-mmcu={chip}"]
    elif chip.startswith("stm32f4"):
        compiler += ["-DSTM32F4", "-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"]
    else:
        compiler += ["-mcpu=cortex-m3"]
    subprocess.run([*compiler, "-Os", f"-I{EXAMPLE}", f"-I{BOARD}", "-o", image, *map(str, words)], check=True)
    return image


def example_image(folder: Path, chip: str, bug: str = "NO_BUG", *more: object) -> Path:
    sources = [BOARD / "board.c", BOARD / ("avr.c" if is_avr(chip) else "stm32.c"), EXAMPLE / "slave.c"]
    return cross_compile(folder / f"{chip}.elf", chip, "-Wall", "-Wextra", "-Werror", f"-DPLANTED_BUG={bug}", *sources,
                         EXAMPLE / "requests.c", *more)


def with_mishap(folder: Path, chip: str, statement: str, wrapped: str = "board_send") -> Path:
    """The example, which carries out the statement in line 2 of mishap.c.

    It does so before it refuses a read of holding registers with exception 03, or else before it starts."""
    hooks = {"board_send": ("const unsigned char* bytes, unsigned count", "bytes, count", "*(bytes + 1) == 0x83 && "
                            "*(bytes + 2) == 3"), "slave_init": ("char unit, long baud", "unit, baud", "1")}
    parameters, arguments, condition = hooks[wrapped]
    (folder / "mishap.c").write_text(f"""#define AT(type, address) (*(volatile type*)(address))
__attribute__((noinline)) static void mishap(void) {{ {statement}; __asm__ volatile("nop"); }}
void __real_{wrapped}({parameters});
void __wrap_{wrapped}({parameters}) {{ if ({condition}) mishap(); __real_{wrapped}({arguments}); }}
""")
    return example_image(folder, chip, "NO_BUG", "-w", folder / "mishap.c", f"-Wl,--wrap={wrapped}")


def sketch_image(folder: Path, chip: str, text: str) -> Path:
    """As the Arduino IDE builds it, with Debian's core."""
    (folder / "sketch.cpp").write_text("#include <Arduino.h>\nvoid takeByte();\nvoid answer();\n" + text)
    core = ARDUINO / "cores/arduino"
    variant = ARDUINO / "variants" / ("mega" if chip == "atmega2560" else "standard")
    parts = ["main.cpp", "wiring.c", "wiring_digital.c", "hooks.c", "Print.cpp", "abi.cpp", "HardwareSerial.cpp",
             "HardwareSerial0.cpp", "HardwareSerial1.cpp"]
    return cross_compile(folder / "sketch.elf", chip, "-w", "-std=gnu++11", "-DF_CPU=16000000L", "-DARDUINO=10819",
                         "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections", f"-I{core}", f"-I{variant}",
                         folder / "sketch.cpp", EXAMPLE / "requests.c", *(core / name for name in parts))


def as_intel_hex(image: Path, chip: str) -> Path:
    tool = "avr-objcopy" if is_avr(chip) else "arm-none-eabi-objcopy"
    subprocess.run([tool, "-O", "ihex", image, image.with_suffix(".hex")], check=True)
    return image.with_suffix(".hex")
