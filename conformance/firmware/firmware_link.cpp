#include "conformance/firmware/firmware_link.h"

#include <fmt/format.h>

#include "conformance/firmware/adapter_advice.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

constexpr int kCrashesShown = 3;
constexpr Duration kTimeToStart = 5s;

}  // namespace

FirmwareLink::FirmwareLink(FirmwareSource source, LineSettings line, Unit unit)
    : crash_reporter_{source.file}, process_{std::move(source)}, life_{.line = line, .unit = unit, .is_muted = true} {
  learn_its_line();
  if (!crash_ && shows_timing()) try_clock_jumps();
  life_.is_muted = false;
  latest_crash_.reset();
  crashes_ = 0;
  power_cycle();
  powered_at_ = Instant{};
}

void FirmwareLink::idle(Duration time) {
  WireBytes ignored;
  receive(ignored, now() + time);
}

void FirmwareLink::learn_its_line() {
  power_cycle();
  idle(kTimeToStart);
  has_its_own_line_ = host_use_.own_line.has_value();
  life_.line = host_use_.own_line.value_or(life_.line);
}

// Neither jump makes a clock of 32 bits wrap, so a fault at the wrap is left for its check.
void FirmwareLink::try_clock_jumps() {
  life_.longest_call = kLongestLaterCall;
  power_cycle();
  idle(kTimeToStart);
  for (const Duration tick : {Duration{1us}, Duration{1ms}}) {
    if (crash_) break;
    age_device(tick * (std::int64_t{1} << 30));
    idle(1s);
    if (!crash_ || !process_.death().is_stuck()) continue;
    clock_jump_obstacle_ = fmt::format(
        "mbconform makes the clock jump over long silences, and after such a jump the firmware {}. If it works through "
        "each "
        "tick that it has missed, let it skip those that are more than a second old",
        crash_->how);
  }
  life_.longest_call = kLongestCall;
}

std::optional<Report> FirmwareLink::carry_out(Order order, Order::Kind kind) {
  order.kind = kind;
  std::optional<Report> report = crash_ ? std::nullopt : process_.carry_out(order);
  if (report && (kind == Order::Kind::kSendAndListen || kind == Order::Kind::kSetValues)) {
    host_use_.add(report->host_use);
    quiet_until_ = report->quiet_until;
  }
  if (report || crash_) return report;
  latest_crash_ = crash_ = crash_reporter_.describe(process_.death());
  if (process_.death().has_status(kEndlessLoopStatus)) life_.longest_call = kLongestLaterCall;
  if (++crashes_ >= kCrashesShown) set_muted(true);
  return std::nullopt;
}

void FirmwareLink::send_unsent() {
  if (unsent_) carry_out(*std::exchange(unsent_, std::nullopt), Order::Kind::kSend);
}

Instant FirmwareLink::send(Bytes bytes, LineError error) {
  send_unsent();
  unsent_ = new_order();
  unsent_->error = error;
  unsent_->bytes.append(bytes);
  uptime_ += character_ * std::ssize(bytes);
  return now();
}

std::optional<Arrival> FirmwareLink::receive(WireBytes& into, Instant deadline) {
  const Instant until{deadline - powered_at_};
  std::optional<Report> report;
  if (unsent_ || until >= quiet_until_) {
    Order order = unsent_ ? *std::exchange(unsent_, std::nullopt) : new_order();
    order.listen_until = until;
    report = carry_out(order, Order::Kind::kSendAndListen);
  }
  uptime_ = report ? report->now : std::max(uptime_, until);
  if (!report || !report->arrival) return std::nullopt;
  into.append(report->bytes);
  const Duration offset = powered_at_.time_since_epoch();
  return Arrival{report->arrival->start + offset, report->arrival->end + offset};
}

std::vector<int> FirmwareLink::set_values(Cell first, std::span<const std::uint16_t> values) {
  constexpr std::size_t kMostInAnOrder = 256;
  send_unsent();
  std::vector<int> codes;
  while (codes.size() < values.size()) {
    Order order = new_order();
    order.first_cell = {first.table, Address{static_cast<std::uint16_t>(first.address.value + codes.size())}};
    for (const std::uint16_t value :
         values.subspan(codes.size(), std::min(kMostInAnOrder, values.size() - codes.size())))
      order.bytes.word(value);
    const std::optional<Report> report = carry_out(order, Order::Kind::kSetValues);
    if (!report || report->bytes.empty()) break;
    for (const std::uint8_t code : report->bytes.view()) codes.push_back(static_cast<std::int8_t>(code));
  }
  return codes;
}

std::string FirmwareLink::where_it_is_stuck() {
  return carry_out({}, Order::Kind::kSayWhereItIsStuck) ? crash_reporter_.where(process_.sighting()) : "";
}

std::optional<AdapterFault> FirmwareLink::adapter_fault() const {
  return find_adapter_fault(greeting_.style, host_use_, process_.death(), latest_crash_);
}

void FirmwareLink::restart_clock() {
  powered_at_ = now() > kLatestPowerUp ? Instant{} : now();
  uptime_ = quiet_until_ = Instant{};
  unsent_.reset();
}

bool FirmwareLink::power_cycle() {
  restart_clock();
  character_ = life_.line.timing().character;
  is_reset_due_ = false;
  crash_.reset();
  const std::optional<Greeting> greeting = process_.begin(life_);
  if (!greeting)
    throw InputError{"while it was being loaded, the firmware " + crash_reporter_.describe(process_.death()).how};
  greeting_ = *greeting;
  return true;
}

bool FirmwareLink::change_line(LineSettings line) {
  if (has_its_own_line_) return false;
  life_.line = line;
  return power_cycle();
}

bool FirmwareLink::reset_device() {
  // Only a new process frees what the firmware has allocated.
  constexpr unsigned kResetsOfAProcess = 128;
  if (crash_ || !greeting_.restores_its_memory || ++resets_ % kResetsOfAProcess == 0) return power_cycle();
  restart_clock();
  return is_reset_due_ = true;
}

}  // namespace mbconform
