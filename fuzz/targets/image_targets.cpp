// Firmware images, and the files that describe chips.

#include "conformance/image/image_file.h"
#include "conformance/load/builtin.h"
#include "conformance/load/yaml.h"
#include "core/base/hex.h"
#include "fuzz/targets/targets.h"

namespace mbconform {
namespace {

void check_image_file(Bytes input) {
  static const std::array kChips{load_chip("atmega328p"), load_chip("stm32f103c8")};
  for (const Chip& chip : kChips) {
    try {
      const FlashImage image = load_into(chip, read_image({input.begin(), input.end()}));
      insist(image.flash.size() == chip.spec.flash.size, "the whole flash is given");
      insist(chip.spec.flash.contains(image.code.start) && chip.spec.flash.contains(image.code.end() - 1),
             "the code lies in the flash");
    } catch (const InputError& error) {
      insist(*error.what() != '\0', "a refusal says why");
    }
  }
}

std::vector<ByteString> image_file_seeds() {
  // Each is a loop: for an AVR and for an STM32 as Intel HEX, and for an AVR as an ELF file with one segment.
  return {bytes_from(":02000000FFCF30\n:00000001FF\n"),
          bytes_from(":020000040800F2\r\n:0A0000000010002009000008FEE7D0\r\n:00000001FF\r\n"),
          from_hex("7F454C46 01010100 0000000000000000 0200 5300 01000000 00000000 34000000 00000000 05000000"
                   "3400 2000 0100 2800 0000 0000"
                   "01000000 54000000 00000000 00000000 02000000 02000000 05000000 02000000 FFCF")
              .value_or(ByteString{})};
}

void check_chip(Bytes input) {
  try {
    const Chip chip = read_chip(parse_document(std::string{input.begin(), input.end()}, "chip.yaml"), "chip");
    insist(chip.peripheral_names.size() == chip.spec.peripheral_count, "each peripheral has a name");
    insist(chip.spec.flash.size > 0 && chip.spec.ram[0].size > 0, "a chip has flash and RAM");
  } catch (const InputError& error) {
    insist(*error.what() != '\0', "a refusal says why");
  }
}

std::vector<ByteString> chip_seeds() {
  std::vector<ByteString> seeds;
  for (const BuiltinFile& file : builtin_files()) {
    if (file.folder == "chips") seeds.push_back(bytes_from(file.text));
  }
  return seeds;
}

}  // namespace

FuzzTarget image_file_target() {
  return {"image_file", check_image_file, image_file_seeds,
          [] { return std::vector{bytes_from(":00000001FF\n"), bytes_from(".note.gnu.avr.deviceinfo")}; }};
}

FuzzTarget chip_target() {
  return {"chip", check_chip, chip_seeds,
          [] { return std::vector{bytes_from("extends: stm32f407\n"), bytes_from("0xFFFFFFFF")}; }};
}

}  // namespace mbconform
