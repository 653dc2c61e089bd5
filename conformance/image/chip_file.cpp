#include "conformance/image/chip_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/load/builtin.h"
#include "conformance/load/numbers.h"
#include "conformance/load/yaml.h"

namespace mbconform {
namespace {

const BuiltinFile* builtin_chip(std::string_view name) {
  const std::span<const BuiltinFile> files = builtin_files();
  const auto found = std::find_if(files.begin(), files.end(),
                                  [&](const BuiltinFile& file) { return file.folder == "chips" && file.stem == name; });
  return found != files.end() ? &*found : nullptr;
}

Node with_its_parents(const Node& document) {
  const Node& parent = document["extends"];
  if (!parent) return document;
  const BuiltinFile* file = builtin_chip(parent.text());
  if (file == nullptr) parent.reject(unknown_name_message("chip", parent.text(), builtin_chip_names()));
  Node merged = with_its_parents(builtin_document(*file));
  merged.overlay(document);
  return merged;
}

std::uint32_t address_in(const Node& node, std::uint32_t largest = 0xFFFFFFFF) {
  const std::int64_t number = parse_integer(node.text()).value_or(-1);
  if (number < 0 || number > largest)
    node.reject(fmt::format("'{}' should be a number from 0 to 0x{:X}", node.scalar, largest));
  return static_cast<std::uint32_t>(number);
}

MemoryRegion read_memory(const Node& node, ChipFamily family) {
  constexpr std::uint32_t kLargestMemory = 0x800000;
  node.allow_keys({"at", "size"});
  const MemoryRegion region{address_in(node.required("at"), family == ChipFamily::kAvr ? 0x1000 : 0x3F000000),
                            address_in(node.required("size"), kLargestMemory)};
  const std::uint32_t unit = family == ChipFamily::kAvr ? 0x20 : 0x400;
  if (region.size == 0 || (region.start | region.size) % unit != 0)
    node.reject(fmt::format("'at' and 'size' should be multiples of 0x{:X}", unit));
  return region;
}

std::size_t fewest_interrupts(const PeripheralSpec& spec, bool is_avr) {
  if (spec.model == PeripheralModel::kUart) return is_avr ? 3 : 1;
  if (spec.model == PeripheralModel::kTimer) return is_avr ? (spec.bits == 8 ? 3 : 4) : 1;
  return spec.model == PeripheralModel::kDma || (spec.model == PeripheralModel::kWatchdog && is_avr) ? 1 : 0;
}

PeripheralSpec read_peripheral(const Node& node, const Chip& chip) {
  node.allow_keys({"model", "at", "size", "interrupts", "bits", "flags_at", "mask_at", "fine_prescaler"});
  PeripheralSpec spec{.model = node["model"].choice_or(PeripheralModel::kNone),
                      .registers = {address_in(node.required("at")),
                                    node["size"] ? address_in(node["size"], chip.is_avr() ? 0x100 : 0x100000) : 0x400},
                      .bits = static_cast<std::uint8_t>(node["bits"].integer_or(16, 8, 32)),
                      .has_fine_prescaler = node["fine_prescaler"].flag()};
  if (chip.is_avr() && spec.model == PeripheralModel::kTimer) {
    spec.flags_at = static_cast<std::uint16_t>(node.required("flags_at").integer(0x20, 0x137));
    spec.mask_at = static_cast<std::uint16_t>(node.required("mask_at").integer(0x20, 0x137));
  }
  const std::vector<Node>& interrupts = node["interrupts"].items();
  const std::size_t fewest = fewest_interrupts(spec, chip.is_avr());
  const std::size_t most = chip.is_avr() ? fewest + 1 : spec.interrupts.size();
  if (interrupts.size() < fewest || interrupts.size() > most)
    node.reject(fmt::format("'{}' needs from {} to {} interrupts", node.key, fewest, most));
  for (const Node& number : interrupts)
    spec.interrupts[spec.interrupt_count++] = static_cast<std::uint8_t>(number.integer(0, chip.is_avr() ? 63 : 111));
  return spec;
}

std::string without_case(std::string_view text) { return in_lower_case(trimmed(text)); }

}  // namespace

std::string Chip::peripheral_at(std::uint32_t address) const {
  for (std::size_t index = 0; index < spec.peripheral_count; ++index) {
    if (spec.peripherals[index].registers.contains(address)) return peripheral_names[index];
  }
  if (address >= 0xE0000000) return "the debug unit";
  return address >= 0x60000000 ? "external memory" : "a peripheral that this chip lacks";
}

std::uint8_t Chip::uart_named(std::string_view text) const {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < spec.peripheral_count; ++index) {
    if (spec.peripherals[index].model != PeripheralModel::kUart) continue;
    const std::string& own = names.emplace_back(peripheral_names[index]);
    const std::string number = own.substr(std::min(own.find_first_of("0123456789"), own.size()));
    for (const char* prefix : {"", "uart", "usart"}) {
      if (without_case(text) == prefix + number) return static_cast<std::uint8_t>(index);
    }
  }
  std::sort(names.begin(), names.end());
  throw InputError{fmt::format("--uart: the {} has no UART '{}'. It has {}", name, text, fmt::join(names, ", "))};
}

PinId Chip::pin_named(std::string_view text) const {
  const std::string pin = without_case(text);
  const unsigned pins = is_avr() ? 8 : 16;
  const auto bit =
      pin.size() > 2 && pin[0] == 'p' ? parse_digits<std::uint8_t>(std::string_view{pin}.substr(2)) : std::nullopt;
  std::string ports;
  for (std::size_t index = 0; index < spec.peripheral_count; ++index) {
    if (spec.peripherals[index].model != PeripheralModel::kGpio || peripheral_names[index].empty()) continue;
    ports += peripheral_names[index].back();
    if (bit && *bit < pins && without_case(peripheral_names[index]).back() == pin[1])
      return {static_cast<std::uint8_t>(index), *bit};
  }
  std::sort(ports.begin(), ports.end());
  throw InputError{
      fmt::format("--driver-pin: the {} has no pin '{}'. Name it as the data sheet does: P, one of the ports {}, and a "
                  "number from 0 to {}, as in PD2",
                  name, text, fmt::join(ports, ", "), pins - 1)};
}

std::vector<std::string> builtin_chip_names() {
  std::vector<std::string> names;
  for (const BuiltinFile& file : builtin_files()) {
    if (file.folder == "chips") names.emplace_back(file.stem);
  }
  return names;
}

Chip read_chip(const Node& document, const std::string& name) {
  const Node root = with_its_parents(document);
  root.allow_keys({"schema", "title", "source", "extends", "family", "core", "clock", "fastest", "flash", "ram",
                   "vectors", "peripherals"});
  Chip chip{name, root["title"].text_or(name), {root.required("family").choice_or(ChipFamily{})}};
  if (chip.is_avr()) {
    root.required("core").text().copy(chip.spec.core.data(), chip.spec.core.size() - 1);
    chip.vectors = static_cast<std::size_t>(root.required("vectors").integer(1, 64));
  }
  chip.spec.clock_hz = static_cast<std::uint32_t>(root.required("clock").integer(32'768, 100'000'000));
  chip.fastest_hz = static_cast<std::uint32_t>(root.required("fastest").integer(32'768, 1'000'000'000));
  chip.spec.flash = read_memory(root.required("flash"), chip.spec.family);
  const std::vector<Node>& ram = root.required("ram").items();
  if (ram.empty() || ram.size() > chip.spec.ram.size()) root["ram"].reject("'ram' should list from 1 to 3 memories");
  std::transform(ram.begin(), ram.end(), chip.spec.ram.begin(),
                 [&](const Node& node) { return read_memory(node, chip.spec.family); });
  if (chip.is_avr() && chip.spec.ram[0].end() > 0x10000) root["ram"].reject("an AVR's RAM should end by 0x10000");
  for (const Node& node : root.required("peripherals").members()) {
    if (chip.spec.peripheral_count == kMostPeripherals)
      node.reject(fmt::format("more than {} peripherals", kMostPeripherals));
    chip.spec.peripherals[chip.spec.peripheral_count++] = read_peripheral(node, chip);
    chip.peripheral_names.push_back(node.key);
  }
  return chip;
}

Chip load_chip(const std::string& name_or_path) {
  const std::string name = without_case(name_or_path);
  if (name.ends_with(".yaml") || name.ends_with(".yml"))
    return read_chip(read_document(name_or_path), std::filesystem::path{name_or_path}.stem());
  // A part number goes on with its package and its grade, as in STM32F407VGT6.
  for (std::string known = name; !known.empty(); known.pop_back()) {
    if (const BuiltinFile* file = builtin_chip(known)) return read_chip(builtin_document(*file), known);
  }
  throw InputError{"--chip: " + unknown_name_message("chip", name, builtin_chip_names())};
}

}  // namespace mbconform
