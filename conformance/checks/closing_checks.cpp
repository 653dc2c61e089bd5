// What came up outside the checks, so that no retry hides anything.

#include <fmt/core.h>

#include "conformance/checks/generators.h"

namespace mbconform {
namespace {

// A floating bus does not care what the reply says. A stray byte beside every reply of one kind, and beside no other
// reply, is the device's.
void stray_bytes(const Bench& bench) {
  constexpr std::size_t kEnoughToTell = 8;
  std::size_t strays = 0;
  std::size_t clean_replies = 0;
  std::optional<std::uint8_t> marked_kind;
  bool is_all_or_nothing = true;
  for (const auto& [kind, count] : bench.session.wire.glitches) {
    strays += count.with_glitch;
    if (kind != 0 && count.with_glitch == 0) clean_replies += count.heard;
    if (kind != 0 && count.with_glitch == count.heard) marked_kind = kind;
    is_all_or_nothing =
        is_all_or_nothing && (count.with_glitch == 0 || (kind != 0 && count.with_glitch == count.heard));
  }
  if (strays == 0) return;
  if (marked_kind && is_all_or_nothing && strays >= kEnoughToTell && clean_replies >= kEnoughToTell) {
    bench.session.evidence.keep_last(0);
    bench.report(
        fmt::format(
            "every reply of some kinds, such as those with function byte {:02X}, has a stray 00 or FF beside it, "
            "and no other reply has one",
            *marked_kind),
        Proof::kSeenOnce);
  }
  throw CheckUndecided{fmt::format(
      "{} of {} replies or silences had a stray 00 or FF beside them. That is usually the bench: check the bus's bias "
      "resistors and its termination",
      strays, bench.session.exchange_count)};
}

void background_replies(Bench& bench) {
  Session& session = bench.session;
  for (const Trouble& item : session.set_aside) {
    // A check will have met the same fault, and explained it better.
    const bool is_reported = item.function && bench.facts.faulted_functions.contains(*item.function);
    if (is_reported || (bench.facts.has_failed && item.proof != Proof::kSeenOnce)) continue;
    Trouble trouble = item;
    trouble.proof = Proof::kSeenOnce;  // It was repeated at the time.
    throw CheckFailed{std::move(trouble)};
  }
  stray_bytes(bench);
  if (!session.bench_sign.empty()) throw CheckUndecided{session.bench_sign};
  if (session.recovered_count > 0) {
    throw CheckUndecided{fmt::format(
        "{} requests of the survey or of restoring got a damaged reply or none, and a good one when repeated",
        session.recovered_count)};
  }
  if (!bench.facts.has_judged) throw CheckSkipped{"no other check ran"};
}

}  // namespace

void add_closing_checks(const Profile& /*profile*/, Checks& checks) {
  checks.push_back(
      {"line.other-replies",
       {"The replies during the survey and while values are put back are right too, and the line is clean.",
        "Serial Line V1.02, 2.4.2"},
       background_replies,
       {},
       Circumstance::kNone,
       true});
}

}  // namespace mbconform
