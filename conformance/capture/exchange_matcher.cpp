// Pairing, as the frames come.

#include "conformance/capture/exchange_matcher.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/capture/fingerprint.h"
#include "conformance/verdict/frame_rules.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostWaiting = 2000;
constexpr std::size_t kMostHistories = 50'000;
constexpr std::size_t kMostAnswerers = 5000;

std::uint64_t key_of(const CaptureEvent& request) {
  return fingerprint_of(request.frame.pdu,
                        fingerprint_of(std::array{request.frame.unit.value}, fingerprint_of(request.server)));
}

Finding answered_broadcast(const SeenFrame& request) {
  return make_finding({FindingKind::kAnsweredBroadcast}, {"No slave answers a broadcast.", "Serial Line V1.02, 2.1"},
                      describe(parse_request(request.pdu)) + ": a request to unit 0 is answered");
}

bool is_echoed(Function function) {
  const Layout layout = facts_of(function).layout;
  return layout == Layout::kWriteSingle || layout == Layout::kMaskWrite || layout == Layout::kWriteFile;
}

// Three bytes of bits have the length of a request, which would seldom be a legal one.
bool is_more_likely_a_reply(Bytes pdu) {
  const auto read = read_extent(parse_request(pdu));
  return read && pdu[0] <= 2 && announced_reply_length(pdu) == pdu.size() &&
         (read->quantity == 0 || read->quantity > facts_of(Function{pdu[0]}).max_quantity);
}

// For a frame that either side could have sent.
bool could_answer(const SeenFrame& request, const Frame& frame) {
  if (request.unit == kBroadcast || !has_its_function(request, frame.unit, frame.pdu)) return false;
  const Layout layout = facts_of(Function{frame.pdu[0]}).layout;
  if (layout == Layout::kSubFunction) {
    return frame.pdu.size() >= 3 && request.pdu.size() >= 3 &&
           same_bytes(frame.pdu.first(3), request.pdu.view().first(3));
  }
  if (is_echoed(Function{frame.pdu[0]})) return same_bytes(frame.pdu, request.pdu);
  // Three bytes of bits have the length of a request.
  const Extent extent = read_extent(parse_request(request.pdu)).value_or(Extent{});
  if (layout == Layout::kRead && frame.pdu.size() == 5)
    return frame.pdu[0] <= 2 && bytes_for_bits(extent.quantity) == 3 && !same_bytes(frame.pdu, request.pdu);
  return !same_bytes(frame.pdu, request.pdu);
}

}  // namespace

void ExchangeMatcher::see(const CaptureEvent& event) {
  if (event.time) {
    times_ = {times_ ? std::min(times_->first, *event.time) : *event.time,
              times_ ? std::max(times_->second, *event.time) : *event.time};
  }
  if (event.kind != CaptureEvent::Kind::kFrame) return see_damage(event);
  ++frames_.valid;
  mode_ = event.mode;
  if (!see_reply_to_damage(event)) see_frame(event);
}

void ExchangeMatcher::see_frame(const CaptureEvent& event) {
  const auto found = waiting_.find({event.connection, event.transaction.value_or(0)});
  Waiting* waiting = found != waiting_.end() ? &found->second : nullptr;
  std::optional<Sender> sender = event.sender ? event.sender : sender_by_shape(event.frame.pdu);
  if (!sender && waiting != nullptr && !waiting->echo && could_answer(waiting->request, event.frame)) {
    if (same_bytes(event.frame.pdu, waiting->request.pdu)) {
      waiting->echo.emplace(event);
      return;
    }
    sender = Sender::kSlave;
  }
  if (!sender && waiting == nullptr && is_more_likely_a_reply(event.frame.pdu)) sender = Sender::kSlave;
  if (sender != Sender::kSlave) return see_request(event);
  if (waiting != nullptr && waiting->echo && !has_its_function(waiting->request, event.frame.unit, event.frame.pdu)) {
    give_up_on(*waiting);
    waiting_.erase(found);
    waiting = nullptr;
  }
  if (waiting == nullptr) return see_orphan(event);
  if (see_reply(*waiting, SeenFrame{event})) waiting_.erase(found);
}

void ExchangeMatcher::see_request(const CaptureEvent& event) {
  if (waiting_.size() == kMostWaiting) {
    unanswered_ += waiting_.size();
    waiting_.clear();
  }
  const auto [place, is_new] = waiting_.try_emplace({event.connection, event.transaction.value_or(0)});
  Waiting& waiting = place->second;
  if (!is_new) give_up_on(waiting);
  waiting = {{std::string{event.server}, event.frame.unit.value},
             SeenFrame{event},
             key_of(event),
             !event.transaction,
             event.transaction && std::exchange(last_transaction_, event.transaction) != event.transaction,
             event.has_true_time};
  asked_units_.set(event.frame.unit.value);
  results_.look_at_request(waiting.device, waiting.request, waiting.is_on_a_bus);
  if (histories_.size() < kMostHistories && !histories_.contains(waiting.key))
    histories_[waiting.key] = {event.frame.unit, copy_of(event.frame.pdu)};
  History* before = history_of(std::exchange(last_request_, waiting.key));
  if (before == nullptr || std::count(before->successors.begin(), before->successors.end(), waiting.key) > 0) return;
  std::shift_right(before->successors.begin(), before->successors.end(), 1);
  before->successors.front() = waiting.key;
}

void ExchangeMatcher::see_orphan(const CaptureEvent& event) {
  ++orphans_;
  results_.forget_values();
  const auto first = waiting_.lower_bound({event.connection, 0});
  if (!event.transaction || first == waiting_.end() || first->first.first != event.connection) return;
  const auto is_the_latest = [&](const auto& item) {
    return item.first.first == event.connection && item.second.request.place.number + 1 == event.place.number;
  };
  const auto latest = std::find_if(first, waiting_.end(), is_the_latest);
  const SeenFrame reply{event};
  if (latest == waiting_.end() || !answers(latest->second.request.unit, latest->second.request.pdu, reply)) return;
  latest->second.key = 0;  // It is one fault, whatever the request.
  suspect(latest->second, reply,
          make_finding(
              {FindingKind::kWrongTransaction},
              {"A reply copies its request's transaction id.", "Messaging on TCP/IP V1.0b, 3.1.3"},
              fmt::format("the reply has transaction id {:04X}, not {:04X}", *event.transaction, latest->first.second),
              Severity::kFail, {0, 0}));
  waiting_.erase(latest);
}

void ExchangeMatcher::give_up_on(Waiting& waiting) {
  if (waiting.echo && see_reply(waiting, *waiting.echo)) return;
  results_.forget_values();
  if (waiting.is_on_a_bus && waiting.request.unit == kBroadcast) return;
  ++unanswered_;
  last_unanswered_ = waiting.request;
  History* history = history_of(waiting.key);
  const auto replies = replies_of_.find(waiting.device);
  if (history == nullptr || waiting.is_doubtful || history->answered > 0 || replies == replies_of_.end()) return;
  if (std::exchange(history->device_replies_then, replies->second) == replies->second) return;
  ++history->ignored;
  if (std::optional<Finding> finding = results_.finding_for(waiting.request.unit, waiting.request.pdu, {})) {
    finding->set_symptom({FindingKind::kNeverAnswered});
    finding->message += "; it is never answered, while other requests are";
    suspect(waiting, {}, *finding);
  }
}

bool ExchangeMatcher::see_reply(const Waiting& waiting, const SeenFrame& reply) {
  const SeenFrame& request = waiting.request;
  std::optional<Finding> finding = results_.finding_for(request.unit, request.pdu, reply.pdu);
  const bool is_a_broadcast = waiting.is_on_a_bus && request.unit == kBroadcast;
  if (is_a_broadcast && reply.unit != kBroadcast && !finding) {
    suspect(waiting, reply, answered_broadcast(request));
    return true;
  }
  if (reply.unit != request.unit) {
    if (finding) finding->set_symptom({FindingKind::kAnothersReply});
    return see_mismatch(waiting, reply,
                        finding.value_or(make_finding(
                            {FindingKind::kWrongUnit}, kReplyHasOwnUnit,
                            fmt::format("{}: the reply is from unit {}, not {}", describe(parse_request(request.pdu)),
                                        reply.unit.value, request.unit.value))));
  }
  if (finding && (finding->kind() == FindingKind::kMalformed || finding->kind() == FindingKind::kWrongFunction ||
                  waiting.is_doubtful))
    return see_mismatch(waiting, reply, *finding);
  if (is_a_broadcast) finding = answered_broadcast(request);
  ++exchanges_;
  last_unanswered_.reset();
  if (replies_of_.size() < kMostAnswerers || replies_of_.contains(waiting.device)) ++replies_of_[waiting.device];
  History* history = history_of(waiting.key);
  const bool is_first = history != nullptr && history->answered++ == 0;
  if (finding) {
    results_.add_fault(waiting.device, request, reply, *finding);
    return true;
  }
  last_good_reply_ = reply.wire;
  const bool is_timed = waiting.has_true_time && reply.time >= request.time;
  results_.add_good(waiting.device, request, reply,
                    is_timed ? std::optional{reply.time.value_or(0s) - request.time.value_or(0s)} : std::nullopt);
  if (is_first && on_example_ && !waiting.is_doubtful && !results_.holds_a_secret(request))
    on_example_(waiting.device, request, reply);
  return true;
}

ExchangeMatcher::History* ExchangeMatcher::history_of(RequestKey key) {
  const auto found = histories_.find(key);
  return found != histories_.end() ? &found->second : nullptr;
}

}  // namespace mbconform
