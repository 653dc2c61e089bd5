#include "conformance/target/image_target.h"

#include <fmt/format.h>

#include <cmath>

#include "conformance/checks/chip_checks.h"
#include "conformance/image/image_link.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

// "16000000", "16MHz" or "14.7456M".
std::uint32_t clock_from(const std::string& value) {
  std::string text = in_lower_case(value);
  if (text.ends_with("hz")) text.resize(text.size() - 2);
  const bool is_in_megahertz = text.ends_with('m');
  const double hz =
      parse_real(text.substr(0, text.size() - (is_in_megahertz ? 1 : 0))).value_or(0) * (is_in_megahertz ? 1e6 : 1);
  if (hz < 100'000 || hz > 50'000'000) {
    throw InputError{
        fmt::format("--clock takes a frequency from 100000 to 50000000 Hz, not '{}'. For an STM32 it is the crystal's, "
                    "and not the core's",
                    value)};
  }
  return static_cast<std::uint32_t>(std::llround(hz));
}

ImageOptions image_options(const TargetSetup& setup) {
  const auto chip = value_of(setup.words, "--chip");
  if (!chip) throw InputError{"--image needs --chip; 'mbconform list chips' has the choices"};
  if (setup.options.line.mode == Mode::kTcp)
    throw InputError{"--image is tested on a UART, so --mode must be rtu or ascii"};
  const auto clock = value_of(setup.words, "--clock");
  ImageOptions options{
      setup.address,
      load_chip(*chip),
      clock.has_value(),
      value_of(setup.words, "--uart"),
      value_of(setup.words, "--driver-pin"),
      {setup.stated_line.baud, setup.stated_line.parity, setup.stated_line.stop_bits, setup.options.line.mode},
      setup.options.unit};
  if (clock) options.chip.spec.clock_hz = clock_from(*clock);
  return options;
}

// The firmware may have failed for want of what it waited for. How it set up its UART is its own doing.
void void_failures(RunRecord& record, const std::string& gap) {
  bool has_any = !record.stopped_because.empty();
  for (CheckResult& result : record.results) {
    if (result.verdict != Verdict::kFail || is_about_a_uart_setting(result.id)) continue;
    result.verdict = Verdict::kInconclusive;
    result.message += fmt::format(". This may not be its fault: it {}", gap);
    has_any = true;
  }
  if (has_any && !record.was_interrupted)
    record.stopped_because = fmt::format("the firmware {}. So it cannot be judged on this emulator", gap);
}

class ImageTarget final : public Target {
 public:
  explicit ImageTarget(const TargetSetup& setup) : path_{setup.address}, link_{image_options(setup)} {
    setup.options.line = link_.line();
  }

  Link& link() override { return link_; }

  void complete(RunRecord& record) override {
    record.target = "image " + path_;
    // Firmware that loses a byte of every request never gets as far as that check.
    if (auto overrun = record.results.empty() ? unreported_chip_fault(link_, ChipRule::kNoOverrun) : std::nullopt)
      record.results.push_back(*std::move(overrun));
    const std::vector<std::string> notes = link_.notes();
    record.notes.insert(record.notes.begin(), notes.begin(), notes.end());
    if (!link_.model_gap().empty()) void_failures(record, link_.model_gap());
  }

 private:
  std::string path_;
  ImageLink link_;
};

}  // namespace

TargetKind image_target() {
  return {
      .option = {"--image", "FILE", "Test this firmware image (ELF or Intel HEX) as it is, on an emulated chip"},
      .open = open_as<ImageTarget>,
      .more_options = {{"--chip", "NAME", "With --image: the microcontroller; 'mbconform list chips' has them",
                        [](const std::string& name) { load_chip(name); }},
                       {"--clock", "HZ",
                        "With --image: an AVR's clock (default: 16000000), or an STM32's crystal (default: 8000000)",
                        clock_from},
                       {"--uart", "N", "With --image: the UART that carries Modbus (default: the one that answers)"},
                       {"--driver-pin", "PIN", "With --image: the pin that turns the RS-485 driver on, such as PD2"}},
      .is_real = false,
      .has_virtual_time = true,
      .is_a_chip = true};
}

}  // namespace mbconform
