// Pairing, as the frames come.

#include "conformance/capture/auditor.h"

#include <fmt/core.h>

#include <utility>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostWaiting = 2000;
constexpr std::size_t kMostHistories = 50'000;
constexpr std::size_t kMostAnswerers = 5000;

std::uint64_t key_of(const Sighting& request) {
  const std::hash<std::string_view> hash;
  const Bytes pdu = request.frame.pdu;
  return (hash({reinterpret_cast<const char*>(pdu.data()), pdu.size()}) ^ hash(request.server) * 257) +
         request.frame.unit.value;
}

Finding answered_broadcast(const SeenFrame& request) {
  return {.signature = std::string{kAnsweredBroadcast},
          .rule = {"No slave answers a broadcast.", "Serial Line V1.02, 2.1"},
          .message = describe(parse_request(request.pdu)) + ": a request to unit 0 is answered"};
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

void Auditor::see(const Sighting& sighting) {
  if (sighting.time) {
    times_ = {times_ ? std::min(times_->first, *sighting.time) : *sighting.time,
              times_ ? std::max(times_->second, *sighting.time) : *sighting.time};
  }
  if (sighting.kind != Sighting::Kind::kFrame) return see_damage(sighting);
  ++frames_.valid;
  mode_ = sighting.mode;
  if (!see_reply_to_damage(sighting)) see_frame(sighting);
}

void Auditor::see_frame(const Sighting& sighting) {
  const auto found = waiting_.find({sighting.connection, sighting.transaction.value_or(0)});
  Waiting* waiting = found != waiting_.end() ? &found->second : nullptr;
  std::optional<Sender> sender = sighting.sender ? sighting.sender : sender_by_shape(sighting.frame.pdu);
  if (!sender && waiting != nullptr && !waiting->echo && could_answer(waiting->request, sighting.frame)) {
    if (same_bytes(sighting.frame.pdu, waiting->request.pdu)) {
      waiting->echo.emplace(sighting);
      return;
    }
    sender = Sender::kSlave;
  }
  if (!sender && waiting == nullptr && is_more_likely_a_reply(sighting.frame.pdu)) sender = Sender::kSlave;
  if (sender != Sender::kSlave) return see_request(sighting);
  if (waiting != nullptr && waiting->echo &&
      !has_its_function(waiting->request, sighting.frame.unit, sighting.frame.pdu)) {
    give_up_on(*waiting);
    waiting_.erase(found);
    waiting = nullptr;
  }
  if (waiting == nullptr) return see_orphan(sighting);
  if (see_reply(*waiting, SeenFrame{sighting})) waiting_.erase(found);
}

void Auditor::see_request(const Sighting& sighting) {
  if (waiting_.size() == kMostWaiting) {
    unanswered_ += waiting_.size();
    waiting_.clear();
  }
  const auto [place, is_new] = waiting_.try_emplace({sighting.connection, sighting.transaction.value_or(0)});
  Waiting& waiting = place->second;
  if (!is_new) give_up_on(waiting);
  waiting = {{std::string{sighting.server}, sighting.frame.unit.value},
             SeenFrame{sighting},
             key_of(sighting),
             !sighting.transaction,
             sighting.transaction && std::exchange(last_transaction_, sighting.transaction) != sighting.transaction,
             sighting.has_true_time};
  asked_units_.set(sighting.frame.unit.value);
  casebook_.look_at_request(waiting.device, waiting.request, waiting.is_on_a_bus);
  if (histories_.size() < kMostHistories && !histories_.contains(waiting.key))
    histories_[waiting.key] = {sighting.frame.unit, copy_of(sighting.frame.pdu)};
  History* before = history_of(std::exchange(last_request_, waiting.key));
  if (before == nullptr || std::count(before->successors.begin(), before->successors.end(), waiting.key) > 0) return;
  std::shift_right(before->successors.begin(), before->successors.end(), 1);
  before->successors.front() = waiting.key;
}

void Auditor::see_orphan(const Sighting& sighting) {
  ++orphans_;
  casebook_.forget_values();
  const auto first = waiting_.lower_bound({sighting.connection, 0});
  if (!sighting.transaction || first == waiting_.end() || first->first.first != sighting.connection) return;
  const auto is_the_latest = [&](const auto& item) {
    return item.first.first == sighting.connection && item.second.request.place.number + 1 == sighting.place.number;
  };
  const auto latest = std::find_if(first, waiting_.end(), is_the_latest);
  const SeenFrame reply{sighting};
  if (latest == waiting_.end() || !answers(latest->second.request.unit, latest->second.request.pdu, reply)) return;
  latest->second.key = 0;  // It is one fault, whatever the request.
  suspect(latest->second, reply,
          {.signature = std::string{kOtherTransaction},
           .rule = {"A reply copies its request's transaction id.", "Messaging on TCP/IP V1.0b, 3.1.3"},
           .message = fmt::format("the reply has transaction id {:04X}, not {:04X}", *sighting.transaction,
                                  latest->first.second),
           .wrong = {0, 0}});
  waiting_.erase(latest);
}

void Auditor::give_up_on(Waiting& waiting) {
  if (waiting.echo && see_reply(waiting, *waiting.echo)) return;
  casebook_.forget_values();
  if (waiting.is_on_a_bus && waiting.request.unit == kBroadcast) return;
  ++unanswered_;
  last_unanswered_ = waiting.request;
  History* history = history_of(waiting.key);
  const auto replies = replies_of_.find(waiting.device);
  if (history == nullptr || waiting.is_doubtful || history->answered > 0 || replies == replies_of_.end()) return;
  if (std::exchange(history->device_replies_then, replies->second) == replies->second) return;
  ++history->ignored;
  if (std::optional<Finding> finding = casebook_.finding_for(waiting.request.unit, waiting.request.pdu, {})) {
    finding->signature = kAlwaysSilent;
    finding->message += "; it is never answered, while other requests are";
    suspect(waiting, {}, *finding);
  }
}

bool Auditor::see_reply(const Waiting& waiting, const SeenFrame& reply) {
  const SeenFrame& request = waiting.request;
  std::optional<Finding> finding = casebook_.finding_for(request.unit, request.pdu, reply.pdu);
  const bool is_a_broadcast = waiting.is_on_a_bus && request.unit == kBroadcast;
  if (is_a_broadcast && reply.unit != kBroadcast && !finding) {
    suspect(waiting, reply, answered_broadcast(request));
    return true;
  }
  if (reply.unit != request.unit) {
    if (finding) finding->signature = "header unit";
    return see_misfit(
        waiting, reply,
        finding.value_or(Finding{
            .signature = std::string{kOtherUnit},
            .rule = {"A reply carries the address of the slave that sends it.", "Serial Line V1.02, 2.3"},
            .message = fmt::format("{}: the reply is from unit {}, not {}", describe(parse_request(request.pdu)),
                                   reply.unit.value, request.unit.value)}));
  }
  if (finding &&
      (finding->signature.starts_with("shape") || finding->signature == "header function" || waiting.is_doubtful))
    return see_misfit(waiting, reply, *finding);
  if (is_a_broadcast) finding = answered_broadcast(request);
  ++exchanges_;
  last_unanswered_.reset();
  if (replies_of_.size() < kMostAnswerers || replies_of_.contains(waiting.device)) ++replies_of_[waiting.device];
  History* history = history_of(waiting.key);
  const bool is_first = history != nullptr && history->answered++ == 0;
  if (finding) {
    casebook_.add_fault(waiting.device, request, reply, *finding);
    return true;
  }
  const bool is_timed = waiting.has_true_time && reply.time >= request.time;
  casebook_.add_good(waiting.device, request, reply,
                     is_timed ? std::optional{reply.time.value_or(0s) - request.time.value_or(0s)} : std::nullopt);
  if (is_first && on_example_ && !waiting.is_doubtful && !casebook_.holds_a_secret(request))
    on_example_(waiting.device, request, reply);
  return true;
}

Auditor::History* Auditor::history_of(RequestKey key) {
  const auto found = histories_.find(key);
  return found != histories_.end() ? &found->second : nullptr;
}

}  // namespace mbconform
