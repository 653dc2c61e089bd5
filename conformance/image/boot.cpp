#include "conformance/image/boot.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "core/framing/checksum.h"
#include "core/pdu/build.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr auto kTimesToTry = std::to_array<Duration>({50ms, 250ms, 1200ms, 3500ms, 8s, 16s, 32s});
constexpr Duration kLongestAnswer = 1100ms;

class Booter {
 public:
  Booter(EngineProcess& engine, const Chip& chip, CodePlaces& places, const BootRequest& request)
      : engine_{engine}, chip_{chip}, places_{places}, request_{request} {}

  BootedChip boot() && {
    // What is kept is the last state in which it ran. A later crash is for the checks to report.
    for (const Duration time : kTimesToTry) {
      if (!run_until(Instant{time})) break;
      keep_state();
      for (const UartState& uart : listeners(booted_.state)) {
        booted_.uart = uart;
        if (takes_notice(uart)) return std::move(booted_);
      }
    }
    const std::vector<UartState> uarts = listeners(booted_.state);
    if (uarts.size() != 1) refuse(uarts);
    booted_.uart = uarts.front();
    if (last_.stop) engine_.restore_state();
    return std::move(booted_);
  }

 private:
  [[nodiscard]] std::vector<UartState> listeners(const EngineReport& report) const {
    std::vector<UartState> uarts{report.receivers.begin(),
                                 report.receivers.begin() + static_cast<std::ptrdiff_t>(report.receiver_count)};
    std::erase_if(uarts,
                  [&](const UartState& uart) { return request_.uart.value_or(uart.peripheral) != uart.peripheral; });
    return uarts;
  }

  // Returns whether it is still running.
  bool run_until(Instant time) {
    std::vector<ChipEvent> events;
    last_ = engine_.carry_out({.kind = EngineOrder::Kind::kSend, .now = time}, events);
    all_events_.insert(all_events_.end(), events.begin(), events.end());
    return !last_.stop;
  }

  void keep_state() {
    std::vector<ChipEvent> none;
    booted_.state = engine_.carry_out({EngineOrder::Kind::kKeepState}, none);
    booted_.events = all_events_;
  }

  // Whether it answers a read, rightly or not, or dies of it. A console that echoes does neither.
  bool takes_notice(const UartState& uart) {
    const LineSettings line = judge_uart(uart.format, {.mode = request_.mode}).line;
    const WireBytes probe =
        encode_frame(request_.mode, {request_.unit, read_request(Table::kHolding, AddressRange{Address{}})});
    const Instant start = booted_.state.now;
    std::vector<ChipEvent> events;
    const EngineReport report =
        engine_.carry_out({EngineOrder::Kind::kSendAndListen, uart.peripheral, start, line.timing().character,
                           LineError::kNone, probe, start + kLongestAnswer},
                          events);
    engine_.restore_state();
    const Bytes reply = report.bytes;
    const bool is_an_echo = reply.size() <= probe.size() && same_bytes(reply, probe.view().first(reply.size()));
    const bool is_a_reply =
        !is_an_echo && (reply[0] == probe[0] || (reply.size() >= kMinRtuFrame && crc16(reply) == 0));
    // A reply that comes only once it has finished starting is no proof that it was ready.
    return (is_a_reply &&
            (report.first_start < start + kLongestAnswer / 8 + line.timing().character * 20 || ++late_replies_ > 2)) ||
           (report.stop && listeners(booted_.state).size() == 1 && start >= Instant{1s});
  }

  [[noreturn]] void refuse(const std::vector<UartState>& uarts) {
    std::vector<std::string> names;
    std::transform(uarts.begin(), uarts.end(), std::back_inserter(names),
                   [&](const UartState& uart) { return chip_.peripheral_names[uart.peripheral]; });
    if (!uarts.empty()) {
      throw LinkError{
          fmt::format("the image listens on {}, and answers unit {} on none of them. Check the unit (--unit) and the "
                      "mode (--mode), or choose one with --uart",
                      fmt::join(names, " and "), request_.unit.value)};
    }
    std::string text = request_.uart
                           ? "the image never enables the receiver of " + chip_.peripheral_names[*request_.uart]
                           : "the image never enables a UART";
    text += last_.stop ? fmt::format(": after {} it {}", duration_text(last_.now.time_since_epoch()),
                                     places_.crash_of(*last_.stop).how)
                       : fmt::format(": after {} it is at {}", duration_text(last_.now.time_since_epoch()),
                                     places_.text_of(last_.pc));
    if (last_.stop && last_.receiver_count > 0 && !request_.uart)
      text.replace(0, text.find(':'), "the image stops as it starts");
    const std::string wait = wait_text(all_events_, places_);
    const std::string touched = touched_text(all_events_, chip_);
    if (!wait.empty()) text += ". It " + wait;
    if (wait.empty() && !touched.empty()) text += ". It uses these, which are not modelled: " + touched;
    throw LinkError{fmt::format("{}. Check that it is built for the {} (--chip){}", text, chip_.name,
                                request_.uart ? ", and check --uart" : "")};
  }

  EngineProcess& engine_;
  const Chip& chip_;
  CodePlaces& places_;
  const BootRequest& request_;
  BootedChip booted_;
  EngineReport last_;
  std::vector<ChipEvent> all_events_;
  int late_replies_ = 0;
};

}  // namespace

BootedChip boot(EngineProcess& engine, const Chip& chip, CodePlaces& places, const BootRequest& request) {
  return Booter{engine, chip, places, request}.boot();
}

std::string wait_text(std::span<const ChipEvent> events, CodePlaces& places) {
  const auto found = std::find_if(events.rbegin(), events.rend(),
                                  [](const ChipEvent& event) { return event.kind == ChipEvent::Kind::kWait; });
  return found == events.rend() ? ""
                                : fmt::format("waited on the register {}, which is not modelled, at {}",
                                              places.register_text(found->address), places.text_of(found->pc));
}

std::string touched_text(std::span<const ChipEvent> events, const Chip& chip) {
  std::set<std::string> names;
  for (const ChipEvent& event : events) {
    if (event.kind == ChipEvent::Kind::kTouch) names.insert(chip.peripheral_at(event.address));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace mbconform
