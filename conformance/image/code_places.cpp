#include "conformance/image/code_places.h"

#include <fmt/format.h>

#include <filesystem>

namespace mbconform {

std::string CodePlaces::address_text(std::uint32_t address) const {
  return fmt::format("0x{:0{}X}", address, chip_.is_avr() ? 4 : 8);
}

std::string CodePlaces::register_text(std::uint32_t address) const {
  return fmt::format("{} of {}", address_text(address), chip_.peripheral_at(address));
}

std::vector<SourceLine> CodePlaces::lines_at(std::uint32_t pc) {
  std::vector<SourceLine> lines = is_elf_ ? source_.at(pc) : std::vector<SourceLine>{};
  std::erase_if(lines, [](const SourceLine& line) { return line.function.empty() && line.line == 0; });
  return lines;
}

std::string CodePlaces::text_of(std::uint32_t pc) {
  constexpr std::size_t kMostPlaces = 3;
  std::string text = "PC " + address_text(pc);
  const std::vector<SourceLine> lines = lines_at(pc);
  for (std::size_t index = 0; index < std::min(lines.size(), kMostPlaces); ++index) {
    const SourceLine& line = lines[index];
    text +=
        fmt::format("{} {}", index == 0 ? ", in" : ", inlined in", line.function.empty() ? "the code" : line.function);
    if (line.line != 0)
      text += fmt::format(" at {}:{}", std::filesystem::path{line.file}.filename().string(), line.line);
  }
  return text;
}

std::string CodePlaces::detail_of(const ChipStop& stop) const {
  using enum ChipStop::Kind;
  constexpr unsigned kFirstIrq = 16;
  switch (stop.kind) {
    case kBadInstruction:
      return "an undefined instruction";
    case kBreakpoint:
      return "a breakpoint with no debugger";
    case kWildJump:
    case kWildWrite:
      return "to " + address_text(stop.address);
    case kWildRead:
      return fmt::format("of {}, which is a hard fault", address_text(stop.address));
    case kStackOverflow:
      return "down to " + address_text(stop.address);
    case kUnhandledInterrupt:
      return chip_.is_avr() || stop.address < kFirstIrq ? fmt::format("vector {}", stop.address)
                                                        : fmt::format("IRQ {}", stop.address - kFirstIrq);
    default:
      return "";
  }
}

Crash CodePlaces::crash_of(const ChipStop& stop) {
  using enum ChipStop::Kind;
  constexpr auto kEndings = std::to_array<std::string_view>(
      {"had a hard fault", "had a hard fault", "had a hard fault", "made a wild jump", "made a wild read",
       "made a wild write", "overflowed its stack", "got an interrupt that has no handler", "was reset by its watchdog",
       "reset the chip", "halted in an endless loop"});
  const std::string detail = detail_of(stop);
  const std::string ending = stop.kind == kBadInstruction && chip_.is_avr()
                                 ? "ran a bad instruction"
                                 : std::string{kEndings[static_cast<std::size_t>(stop.kind)]};
  Crash crash{stop.kind == kHalted || stop.kind == kWatchdogReset ? Crash::Kind::kHalted : Crash::Kind::kAborted,
              fmt::format("{}{}, at {}", ending, detail.empty() ? "" : " (" + detail + ')', text_of(stop.pc)), ending};
  const std::vector<SourceLine> lines = lines_at(stop.pc);
  if (!lines.empty()) crash.function = lines.front().function;
  // These strike wherever the program happens to be.
  const bool is_anywhere =
      stop.kind == kWatchdogReset || stop.kind == kUnhandledInterrupt || stop.kind == kStackOverflow;
  const bool has_a_line = !lines.empty() && lines.front().line != 0;
  if (!is_anywhere)
    crash.place = has_a_line ? fmt::format("{}:{}", lines.front().file, lines.front().line) : address_text(stop.pc);
  return crash;
}

}  // namespace mbconform
