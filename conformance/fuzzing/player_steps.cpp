// One step: whether it may be sent, and what must come of it.

#include <fmt/format.h>

#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/fuzzing/flawed_frames.h"
#include "conformance/fuzzing/player.h"
#include "conformance/verdict/retry.h"
#include "core/judge/judge.h"
#include "core/model/effects.h"

namespace mbconform {
namespace {

// The time that a master leaves for a broadcast to be carried out.
constexpr Duration kTurnaround = 200ms;

std::span<const Segment> segments_written(const Profile& profile, const Request& request) {
  const auto extent = write_extent(request);
  if (!extent) return {};
  return profile.map(table_of(request.function))
      .overlapping(AddressRange{extent->start, Address{0xFFFF}}.head(extent->quantity));
}

bool changes_the_port(const SubFunction* sub) {
  return sub != nullptr && sub->supported != Truth::kNo &&
         (sub->action == Action::kListenOnly || sub->action == Action::kRestart || sub->action == Action::kDelimiter);
}

}  // namespace

void Player::pause(const FrameStep& step) {
  if (step.pause == Pause::kNone) return;
  const bool may_jump = context_.link.has_virtual_time() && (!power_up_ || power_up_->follows_clock_jumps);
  if (!may_jump || step.pause == Pause::kBrief) return context_.transport.wait(100ms);
  if (step.pause < Pause::kMicrosecondWrap) return idle_for(context_, step.pause == Pause::kSeconds ? 2s : 70s);
  const Duration tick = step.pause == Pause::kMicrosecondWrap ? Duration{1us} : Duration{1ms};
  wait_for_wrap(context_, tick * (std::int64_t{1} << 32), context_.line.timing().character * step.lead);
}

// A real device gets only what the ledger alone can undo, with every value that it could reach saved.
void Player::prepare(const TxSegment& segment, const Request& request) {
  if (context_.guard.is_disposable()) return;
  if (context_.guard.allowed() > Level::kRead) context_.device.interlock.watch_plant();
  context_.guard.require(segment.bytes);
  const SubFunction* sub = called_sub_function(profile_, request);
  if (sub != nullptr && sub->level > Level::kRead && sub->action != Action::kUnknown) {
    throw CheckSkipped{
        "the fuzzer sends a command that changes the device only to --firmware, --image or --exec, not to a real "
        "device"};
  }
  const auto is_a_key = [&](const Segment& part) { return profile_.entry(part).is_key; };
  const std::span<const Segment> written = segments_written(profile_, request);
  const std::vector<Cell> reached = context_.guard.cells_reached(segment.bytes);
  const auto is_special = [&](Cell cell) { return !is_ordinary(profile_, cell) && !profile_.is_login(cell); };
  if (std::any_of(written.begin(), written.end(), is_a_key) ||
      std::any_of(reached.begin(), reached.end(), is_special)) {
    throw CheckSkipped{
        "the fuzzer writes a key, a mode, a password or a port setting only on --firmware, --image or --exec, not on a "
        "real "
        "device"};
  }
  // The first read saves them all.
  if (!reached.empty())
    context_.device.backup.save(reached.front().table, {reached.front().address, reached.back().address});
  for (const Cell cell : reached)
    context_.device.backup.prepare_write(cell.table, AddressRange{cell.address}, !profile_.is_login(cell));
}

// After these, only the device knows how to reach it.
bool Player::moves_the_port(const Request& request) const {
  if (const SubFunction* sub = called_sub_function(profile_, request)) {
    const auto is_the_address = [&](const Effect& effect) { return effect.target == profile_.unit_cell; };
    return (sub->action == Action::kDelimiter && context_.line.mode == Mode::kAscii) ||
           std::any_of(sub->effects.begin(), sub->effects.end(), is_the_address);
  }
  const std::span<const Segment> written = segments_written(profile_, request);
  return std::any_of(written.begin(), written.end(), [&](const Segment& segment) {
    const Entry& entry = profile_.entry(segment);
    return entry.is_present() && (entry.starts_as_unit || entry.level == Level::kNever);
  });
}

bool Player::can_go_on_after(const Violation& failure, const FrameStep& step) const {
  if (needs_no_recovery(failure) && failure.kind() != FindingKind::kWrongValue) return true;
  // A real device has to be found again and restored, and a password or a mode may have changed.
  if (!power_up_ || !profile_.gates.empty() || failure.is_crash() || failure.kind() == FindingKind::kHang) return false;
  const Request request = parse_request(profile_, step.pdu);
  if (changes_the_port(called_sub_function(profile_, request)) || moves_the_port(request)) return false;
  // What is carried out, though it should have been refused, may have damaged the device's memory.
  const Symptom& symptom = failure.finding.symptom;
  const bool is_not_refused = symptom.kind == FindingKind::kWrongAnswer && symptom.answer.is_served();
  return !may_have_overflowed_a_buffer(failure) && (!is_not_refused || facts_of(request.function).only_reads);
}

// The profile cannot say what these did to the data.
void Player::allow_for_side_effects(const Request& request) {
  const SubFunction* sub = called_sub_function(profile_, request);
  const std::span<const Segment> written = segments_written(profile_, request);
  const bool leaves_the_map = std::any_of(
      written.begin(), written.end(), [&](const Segment& segment) { return !profile_.entry(segment).is_present(); });
  const bool restarts = sub != nullptr && sub->action == Action::kRestart;
  if (leaves_the_map || restarts || profile_.layout(request.function) == Layout::kOpaque ||
      request.function == Function::kWriteFile || (sub != nullptr && sub->action == Action::kUnknown)) {
    context_.model.forget_values();
  }
  if (restarts) context_.recovery.await_device(15s);
}

std::optional<Duration> Player::hurried_silence(const FrameStep& step) const {
  // An unfinished ASCII frame is dropped only after the character timeout.
  if (step.flaw != Flaw::kNone && context_.line.mode == Mode::kAscii)
    return 2 * profile_.line.ascii_timeout + context_.timing.timeout();
  if (!step.hurries) return std::nullopt;
  if (step.to == Addressee::kAll) return kTurnaround;
  return (context_.link.has_virtual_time() ? 1 : 2) * short_gap(context_);
}

bool Player::send_request(const FrameStep& step, const Request& request) {
  const bool was_listening_only = context_.belief.listen_only;
  const Response response = context_.session.ask_once(step.pdu);
  if (!response.answer.is_silence() && context_.link.shows_timing() && context_.line.mode == Mode::kRtu)
    expect_reply_delay(context_, response.latency);
  if (response.answer.is_refusal() && response.answer != kDeviceFailure) return true;
  const SubFunction* sub = called_sub_function(profile_, request);
  // Silence may mean that an odd call was dropped, or that it was carried out.
  const bool is_plain_call = step.pdu.size() == 5 && word_at(step.pdu.view().last(2), 0) == 0;
  if (changes_the_port(sub) && !is_plain_call) return false;
  if (response.answer.is_silence() && (!was_listening_only || context_.belief.listen_only)) return true;
  if (moves_the_port(request)) return false;
  allow_for_side_effects(request);
  return true;
}

bool Player::send_broadcast(const FrameStep& step, const Request& request) {
  const TxSegment segment = context_.transport.frame(kBroadcast, step.pdu, "a broadcast");
  const bool may_act = decide(profile_, context_.belief, step.pdu, request).tolerated().contains(Answer::served());
  note_broadcast(profile_, context_.belief, step.pdu);
  // Obeying a broadcast diagnostic is no more than warned of.
  if (request.function == Function::kDiagnostics) forget_targets(profile_, context_.belief, request);
  context_.session.expect_silence(segment, kBroadcastIsSilent, hurried_silence(step), step.pdu);
  if (changes_the_port(called_sub_function(profile_, request)) || (may_act && moves_the_port(request))) return false;
  if (may_act) allow_for_side_effects(request);
  return true;
}

bool Player::send_flawed(const FrameStep& step, Unit unit, const Request& request) {
  std::vector<TxSegment> segments = flawed_segments(context_, unit, step);
  if (segments.empty())
    throw CheckSkipped{fmt::format("this link cannot send the frame with the flaw '{}'", name_of(step.flaw))};
  if (step.flaw == Flaw::kNoise && step.pdu.size() > 1)
    context_.guard.require({Level::kIrreversible, "it sends random bytes"});
  for (const TxSegment& segment : segments) {
    prepare(segment, segment.bytes.size() > 1 && context_.line.mode == Mode::kRtu
                         ? parse_request(profile_, segment.bytes.view().subspan(1))
                         : request);
  }
  const TxSegment& last = segments.back();
  // An over-long frame may get exception 03, and checking parity is only recommended.
  if (last.bytes.size() > (context_.line.mode == Mode::kRtu ? kMaxRtuFrame : kMaxAsciiFrame)) {
    context_.transport.send_bytes(last);
    return true;
  }
  if (last.error != LineError::kNone) {
    const Reception reception = context_.transport.send_bytes(last);
    if (reception.is_silence() && step.to == Addressee::kDevice && facts_of(request.function).only_reads) return true;
    if (!reception.is_silence()) {
      context_.session.raise(
          Violation{make_finding({FindingKind::kUnwantedReply, "line error"}, kDamageIsIgnored,
                                 "a request with " + last.meaning + " got a reply", Severity::kWarn)});
    }
    return step.to == Addressee::kOther;
  }
  for (const TxSegment& segment : segments) {
    context_.session.expect_silence(segment, kDamageIsIgnored,
                                    &segment == &last ? hurried_silence(step) : segment.silence_after,
                                    step.flaw == Flaw::kNoise ? Bytes{} : step.pdu.view());
  }
  return true;
}

bool Player::play(const FrameStep& step) {
  const Request request = parse_request(profile_, step.pdu);
  if (!step.is_plain()) require_serial_line(context_.line);
  const bool is_real = !context_.guard.is_disposable();
  Unit unit = step.to == Addressee::kAll ? kBroadcast : context_.transport.unit();
  if (step.to == Addressee::kOther) {
    unit.value ^= step.other_bits;
    if (is_real || unit == context_.transport.unit() || unit == kBroadcast) unit = absent_unit(context_);
  }
  if (is_real && step.flaw != Flaw::kNoise) prepare(context_.transport.frame(unit, step.pdu), request);
  pause(step);
  values_.before(request, step.pause != Pause::kNone || !step.is_plain());
  if (step.flaw != Flaw::kNone) return send_flawed(step, unit, request);
  if (step.to == Addressee::kDevice) return send_request(step, request);
  if (step.to == Addressee::kAll) return send_broadcast(step, request);
  context_.session.expect_silence(context_.transport.frame(unit, step.pdu, "for another unit"), kOtherUnitIsIgnored,
                                  hurried_silence(step), step.pdu);
  return true;
}

}  // namespace mbconform
