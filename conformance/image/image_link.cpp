#include "conformance/image/image_link.h"

#include <fmt/format.h>

#include "conformance/load/text_file.h"
#include "core/base/hex.h"
#include "core/framing/checksum.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kLargestImageFile = 256;
// The engine's clock would overflow after 106 days.
constexpr Instant kLongestUptime{std::chrono::days{100}};

template <class Work>
auto naming_the_file(const std::string& path, Work work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError{fmt::format("cannot use {}: {}", path, error.what())};
  }
}

ImageContents contents_of(const std::string& path) {
  std::string bytes = read_file(path, kLargestImageFile);
  return naming_the_file(path, [&] { return read_image(std::move(bytes)); });
}

// The unit and the PDU, if the bytes are one sound frame.
ByteString sound_contents(Bytes bytes, Mode mode) {
  if (mode == Mode::kRtu) {
    return bytes.size() >= kMinRtuFrame && bytes.size() <= kMaxRtuFrame && crc16(bytes) == 0
               ? copy_of(bytes.first(bytes.size() - 2))
               : ByteString{};
  }
  if (bytes.size() < 9 || bytes.size() > kMaxAsciiFrame || bytes[0] != kAsciiStart) return {};
  const ByteString decoded = from_hex(std::string{bytes.begin() + 1, bytes.end() - 2}).value_or(ByteString{});
  return decoded.size() > 2 && lrc(decoded) == 0 ? ByteString{decoded.begin(), decoded.end() - 1} : ByteString{};
}

}  // namespace

ImageLink::ImageLink(ImageOptions options) : ImageLink{options, contents_of(options.path)} {}

ImageLink::ImageLink(ImageOptions& options, const ImageContents& contents)
    : options_{std::move(options)},
      places_{options_.chip, contents.is_elf ? options_.path : ""},
      engine_{start_engine(contents)},
      booted_{boot(engine_, options_.chip, places_,
                   {options_.uart ? std::optional{options_.chip.uart_named(*options_.uart)} : std::nullopt,
                    options_.unit, options_.line.mode})},
      uart_{judge_uart(booted_.uart.format, options_.line)},
      watch_{places_, options_.driver_pin.value_or("")} {
  refuse_an_unstated_clock();
  std::vector<ChipEvent> events = booted_.events;
  // What the pin does while the chip starts is no part of an exchange.
  std::erase_if(events, [](const ChipEvent& event) {
    return event.kind != ChipEvent::Kind::kTouch && event.kind != ChipEvent::Kind::kWait;
  });
  see(events);
  power_cycle();
}

EngineProcess ImageLink::start_engine(const ImageContents& contents) const {
  const FlashImage image = naming_the_file(options_.path, [&] { return load_into(options_.chip, contents); });
  const EngineSetup setup{
      options_.chip.spec, image.code, image.stack_limit,
      options_.driver_pin ? std::optional{options_.chip.pin_named(*options_.driver_pin)} : std::nullopt,
      LineSettings{.mode = options_.line.mode}.data_bits()};
  return {setup, image.flash};
}

void ImageLink::refuse_an_unstated_clock() const {
  if (options_.is_clock_stated || !booted_.state.runs_on_its_crystal || uart_.wrong_speed.empty()) return;
  if (const auto clock =
          likelier_clock(options_.chip, booted_.state.core_hz, booted_.uart.format.baud, uart_.meant_baud)) {
    throw LinkError{
        fmt::format("with the usual clock of {} Hz, {}. With {} Hz it would be right. Give the board's with --clock",
                    options_.chip.spec.clock_hz, uart_.wrong_speed, *clock)};
  }
}

void ImageLink::see(std::span<const ChipEvent> events) {
  for (const ChipEvent& event : events) {
    const auto is_the_same = [&](const ChipEvent& other) { return other.address == event.address; };
    if (event.kind == ChipEvent::Kind::kTouch && std::none_of(touches_.begin(), touches_.end(), is_the_same))
      touches_.push_back(event);
    watch_.see(event);
  }
  if (model_gap_.empty()) model_gap_ = wait_text(events, places_);
}

std::optional<EngineReport> ImageLink::carry_out(EngineOrder order, EngineOrder::Kind kind) {
  if (crash_) return std::nullopt;
  if (std::max(order.now, order.listen_until) > kLongestUptime)
    throw LinkError{"an emulated chip cannot run for more than 100 days"};
  order.kind = kind;
  order.uart = booted_.uart.peripheral;
  order.character = uart_.line.timing().character;
  const EngineReport report = engine_.carry_out(order, events_);
  see(events_);
  watch_.see_time(report.now);
  watch_.note_reply(report.bytes);
  pc_ = report.pc;
  if (!report.stop || !report.bytes.empty()) return report;
  const bool is_a_reset =
      report.stop->kind == ChipStop::Kind::kSoftwareReset || report.stop->kind == ChipStop::Kind::kWatchdogReset;
  if (is_a_reset && has_asked_for_a_restart()) {
    power_cycle();
  } else {
    crash_ = places_.crash_of(*report.stop);
  }
  return std::nullopt;
}

bool ImageLink::is_a_frame_for_it(Bytes bytes) const {
  const ByteString contents = sound_contents(bytes, uart_.line.mode);
  return !contents.empty() && Unit{contents[0]} == options_.unit;
}

// A reset is one way to carry out Restart Communications.
bool ImageLink::has_asked_for_a_restart() const {
  const ByteString contents = sound_contents(last_request_, uart_.line.mode);
  return contents.size() > 3 && Function{contents[1]} == Function::kDiagnostics && word_at(contents, 1) == 1;
}

Instant ImageLink::send(Bytes bytes, LineError error) {
  if (unsent_) carry_out(*std::exchange(unsent_, std::nullopt), EngineOrder::Kind::kSend);
  const bool follows_a_silence = now() >= quiet_since_ + uart_.line.timing().frame_gap;
  watch_.note_request(bytes, error == LineError::kNone && follows_a_silence && is_a_frame_for_it(bytes));
  last_request_ = WireBytes{bytes};
  unsent_ = {.now = uptime_, .error = error, .bytes = last_request_};
  uptime_ += uart_.line.timing().character * std::ssize(bytes);
  return quiet_since_ = now();
}

std::optional<Arrival> ImageLink::receive(WireBytes& into, Instant deadline) {
  EngineOrder order = unsent_ ? *std::exchange(unsent_, std::nullopt) : EngineOrder{.now = uptime_};
  order.listen_until = Instant{deadline - powered_at_};
  const std::optional<EngineReport> report = carry_out(order, EngineOrder::Kind::kSendAndListen);
  if (!report || report->bytes.empty()) {
    const Duration rest = std::max<Duration>(deadline - now(), 0s);
    // After a restart that was asked for, the chip's time begins again.
    (report || crash_ ? uptime_ : powered_at_) += rest;
    return std::nullopt;
  }
  uptime_ = std::max(uptime_, report->last_end);
  quiet_since_ = now();
  into.append(report->bytes);
  const Duration offset = powered_at_.time_since_epoch();
  return Arrival{report->first_start + offset, report->last_end + offset};
}

// The time that it takes to start passes at once.
bool ImageLink::power_cycle() {
  engine_.restore_state();
  const Instant resumes = now() > kLatestPowerUp ? Instant{} : now();
  uptime_ = booted_.state.now;
  powered_at_ = resumes - uptime_.time_since_epoch();
  quiet_since_ = powered_at_;
  unsent_.reset();
  last_request_.clear();
  crash_.reset();
  const auto is_of_the_pin = [](const ChipEvent& event) {
    return event.kind == ChipEvent::Kind::kPinHigh || event.kind == ChipEvent::Kind::kPinLow;
  };
  const auto last = std::find_if(booted_.events.rbegin(), booted_.events.rend(), is_of_the_pin);
  watch_.restart(uart_.line, last != booted_.events.rend() && last->kind == ChipEvent::Kind::kPinHigh
                                 ? std::optional{*last}
                                 : std::nullopt);
  return true;
}

std::string ImageLink::clock_jump_obstacle() const {
  return "an image counts its time with the chip's timers, which cannot be made to jump to the wrap; test a host build "
         "with --firmware for this";
}

std::string ImageLink::where_it_is_stuck() { return " at " + places_.text_of(pc_); }

std::optional<AdapterFault> ImageLink::adapter_fault() const {
  if (const auto& overrun = watch_.peek(ChipRule::kNoOverrun))
    return AdapterFault{"In each request, " + overrun->message};
  return AdapterFault{
      fmt::format("The image listens on {}{}. Check the unit (--unit), the mode (--mode) and the UART (--uart)",
                  options_.chip.peripheral_names[booted_.uart.peripheral],
                  uart_.wrong_format.empty() ? "" : ", but " + uart_.wrong_format)};
}

bool ImageLink::can_show(ChipRule rule) const {
  return options_.driver_pin || rule < ChipRule::kDriverIsRaisedFirst || rule > ChipRule::kDriverRestsWithoutAReply;
}

std::optional<ChipFault> ImageLink::take_chip_fault(ChipRule rule) {
  if (rule != ChipRule::kUartSpeed && rule != ChipRule::kUartFormat) return watch_.take(rule);
  const std::string& message = rule == ChipRule::kUartSpeed ? uart_.wrong_speed : uart_.wrong_format;
  if (message.empty()) return std::nullopt;
  return ChipFault{rule == ChipRule::kUartFormat
                       ? message
                       : fmt::format("{}. The core runs at {:g} MHz; check the divisor, and --clock", message,
                                     booted_.state.core_hz / 1e6)};
}

std::vector<std::string> ImageLink::notes() const {
  std::vector<std::string> notes{fmt::format(
      "{} at {:g} MHz, emulated; Modbus is on {}, which it sets to {}", options_.chip.name, booted_.state.core_hz / 1e6,
      options_.chip.peripheral_names[booted_.uart.peripheral], uart_.line.text())};
  if (!touches_.empty()) {
    notes.push_back("the firmware uses these peripherals, which are not modelled: " +
                    touched_text(touches_, options_.chip));
  }
  if (!model_gap_.empty()) notes.push_back("the firmware " + model_gap_);
  return notes;
}

}  // namespace mbconform
