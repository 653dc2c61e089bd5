// What may be the slave's fault or the capture's, and is settled only once all of it has been seen.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/capture/exchange_matcher.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostSuspicions = 2000;
constexpr std::uint64_t kRepeatsToFail = 3;
constexpr Duration kLongestWaitForAReply = 3s;

}  // namespace

bool ExchangeMatcher::answers(Unit unit, Bytes request, const SeenFrame& reply) {
  return unit == reply.unit && !results_.finding_for(unit, request, reply.pdu);
}

// A reply and the next request may both be missing, and then a right reply follows the wrong request.
bool ExchangeMatcher::see_mismatch(const Waiting& waiting, const SeenFrame& reply, const Finding& finding) {
  const SeenFrame& request = waiting.request;
  if (waiting.is_numbered) {
    ++exchanges_;
    results_.add_fault(waiting.device, request, reply, finding);
    return true;
  }
  // A program may print the last reply again after it has sent the next request.
  if (same_bytes(reply.wire, last_good_reply_)) {
    last_good_reply_.clear();
    ++orphans_;
    return false;
  }
  if (last_unanswered_ && answers(last_unanswered_->unit, last_unanswered_->pdu, reply)) {
    last_unanswered_.reset();
    ++orphans_;
    return false;
  }
  SeenFrame mended = reply;
  mended.pdu[0] = static_cast<std::uint8_t>(request.pdu[0] | (reply.pdu[0] & kExceptionBit));
  // Any reply suits a vendor's function, so it proves nothing that this one would.
  const bool has_no_layout = facts_of(Function{request.pdu[0]}).layout == Layout::kOpaque;
  const bool is_anothers =
      finding.kind() == FindingKind::kAnothersReply ||
      (finding.kind() == FindingKind::kWrongFunction && (has_no_layout || !answers(request.unit, request.pdu, mended)));
  const bool is_much_later = request.time && reply.time && *reply.time > *request.time + kLongestWaitForAReply;
  // A reply whose own length is wrong is no other request's either.
  const bool is_malformed = !is_anothers && reply.unit == request.unit &&
                            announced_reply_length(reply.pdu).value_or(reply.pdu.size()) != reply.pdu.size();
  if (is_malformed) {
    ++exchanges_;
    results_.add_fault(waiting.device, request, reply, finding);
  } else if (is_anothers || is_much_later || waiting.is_doubtful ||
             (waiting.is_on_a_bus && request.unit == kBroadcast)) {
    ++orphans_;
  } else {
    suspect(waiting, reply, finding);
  }
  results_.forget_values();
  return true;
}

void ExchangeMatcher::suspect(const Waiting& waiting, const SeenFrame& reply, const Finding& finding) {
  const std::tuple key{waiting.key, finding.symptom,
                       finding.kind() == FindingKind::kWrongTransaction ? 0 : reply.pdu.size()};
  auto known = suspicions_.find(key);
  if (known == suspicions_.end() && suspicions_.size() < kMostSuspicions)
    known = suspicions_.emplace(key, Suspicion{waiting, reply, finding}).first;
  if (known != suspicions_.end()) ++known->second.times;
}

bool ExchangeMatcher::is_confirmed(const Suspicion& suspicion) {
  using enum FindingKind;
  const FindingKind kind = suspicion.finding.kind();
  if (kind == kWrongTransaction) return gaps_ == 0 && suspicion.times >= std::min(kRepeatsToFail, exchanges_ + 1);
  // Noise would not damage the same bits again. If no request is sound, the log is to blame.
  if (kind == kAnsweredDamage) return suspicion.times >= kRepeatsToFail && exchanges_ > 0;
  const bool is_no_gap = suspicion.times >= kRepeatsToFail || unanswered_ + orphans_ + gaps_ == 0;
  if (kind == kAnsweredBroadcast) return is_no_gap;
  if (kind == kWrongUnit) return is_no_gap && !asked_units_[suspicion.reply.unit.value];
  const History* history = history_of(suspicion.waiting.key);
  if (kind == kNeverAnswered || kind == kDamaged) {
    return history != nullptr && history->answered == 0 &&
           (kind == kNeverAnswered ? history->ignored : history->corrupted) >= kRepeatsToFail;
  }
  // Elsewhere the request is answered rightly, and is followed by one that this reply would suit.
  return history == nullptr || history->answered == 0 ||
         std::none_of(history->successors.begin(), history->successors.end(), [&](RequestKey key) {
           const History* next = history_of(key);
           return next != nullptr && answers(next->unit, next->pdu, suspicion.reply);
         });
}

void ExchangeMatcher::finish(RunRecord& run) {
  for (auto& [line, waiting] : waiting_) {
    waiting.is_doubtful = !waiting.echo;  // The capture may have ended first.
    give_up_on(waiting);
  }
  std::uint64_t explained = 0;
  for (const auto& [key, suspicion] : suspicions_) {
    const bool has_a_reply = !suspicion.reply.pdu.empty();
    if (is_confirmed(suspicion)) {
      results_.add_fault(suspicion.waiting.device, suspicion.waiting.request, suspicion.reply, suspicion.finding,
                         suspicion.times);
      exchanges_ += has_a_reply ? suspicion.times : 0;
    } else if (has_a_reply && suspicion.finding.kind() != FindingKind::kWrongTransaction) {
      explained += suspicion.times;
    }
  }
  run.line.mode = mode_;
  run.frames = frames_;
  run.exchange_count = exchanges_;
  run.line_time = times_ ? times_->second - times_->first : 0s;
  const std::vector<std::string> reader_notes = run.notes;
  results_.fill(run);
  if (frames_.valid == 0)
    run.stopped_because = fmt::format("no Modbus frame was found in it ({})", fmt::join(reader_notes, "; "));
  const auto add_unjudged = [&](std::uint64_t count, const char* id, std::string_view what) {
    if (count > 0 && frames_.valid > 0) {
      run.results.push_back({id,
                             Verdict::kSkip,
                             {"Only a whole exchange can be judged.", "mbconform"},
                             fmt::format("{}: {}", what, count)});
    }
  };
  add_unjudged(unanswered_, "capture.unanswered",
               "requests with no reply in the capture, as to an absent unit or before a gap");
  add_unjudged(orphans_ + explained, "capture.unasked", "replies whose request is not in the capture");
  add_unjudged(frames_.damaged, "capture.damaged",
               "stretches of bytes that are not a valid frame; the line or the recorder may have damaged them");
  add_unjudged(gaps_, "capture.gaps", "places where packets or lines are missing or cut short");
}

}  // namespace mbconform
