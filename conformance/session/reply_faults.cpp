#include "conformance/session/reply_faults.h"

#include <fmt/format.h>

#include "conformance/session/reply_slips.h"
#include "conformance/verdict/frame_rules.h"
#include "core/base/hex.h"
#include "core/model/decision.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

Rule framing_rule(const Reception& reception, Mode mode) {
  if (reception.slip == kTooLongSlip)
    return {"A reply has a PDU of at most 253 bytes.", "Application Protocol V1.1b3, 4.1"};
  if (mode == Mode::kTcp) {
    return {
        "A reply has its request's transaction id, protocol id 0000, and a length field that counts its unit and PDU.",
        "Messaging on TCP/IP V1.0b, 3.1.3 and 4.4.2.5"};
  }
  return {"A reply is one unbroken frame with a correct checksum, and nothing comes after it.",
          "Serial Line V1.02, 2.5.1 and 2.5.2"};
}

}  // namespace

Finding repeated_reply_finding(std::uint16_t transaction) {
  return make_finding(
      {FindingKind::kRepeatedReply}, {"A request gets one reply.", "Messaging on TCP/IP V1.0b, 4.4.2.5"},
      fmt::format("the reply with transaction id {:04X} came twice; the second one was ignored", transaction));
}

Finding hung_connection_finding() {
  return make_finding({FindingKind::kNamedRule, "connection hangs after an exception"},
                      {"Each request on an open connection gets a reply, after an exception too.",
                       "Application Protocol V1.1b3, 7; Messaging on TCP/IP V1.0b, 4.4.2"},
                      "after an exception, the connection answers nothing more, though a new connection does; the run "
                      "opened a new one each time");
}

std::optional<Finding> frame_finding(const Reception& reception, const Request& request, Unit unit, Mode mode,
                                     bool hides_data) {
  if (reception.is_damaged()) {
    const bool says_how = !hides_data || reception.is_line_fault || !reception.slip.empty();
    return make_finding(
        {FindingKind::kDamaged, std::string{reception.slip}}, framing_rule(reception, mode),
        fmt::format("{}: the reply is damaged{}", describe(request), says_how ? ": " + reception.damage : ""));
  }
  return unit_finding(reception, request, unit);
}

std::optional<Finding> unit_finding(const Reception& reception, const Request& request, Unit unit) {
  if (!reception.has_pdu() || reception.unit == unit) return std::nullopt;
  return make_finding(
      {FindingKind::kWrongUnit}, kReplyHasOwnUnit,
      fmt::format("{}: the reply is from unit {}, not {}", describe(request), reception.unit.value, unit.value));
}

FrameSpan wrong_part_of_frame(const Reception& reception, Mode mode) {
  const std::size_t size = reception.raw.size();
  if (!reception.is_damaged()) return {0, 1};
  if (mode == Mode::kTcp || size < kMinRtuFrame) return {0, size};
  if (mode == Mode::kAscii) return {(size - 3) / 2 - 1, size};
  return {reception.has_trailing_bytes ? reception.pdu.size() + 3 : size - 2, size};
}

Finding late_finding(const Request& request, Duration latency, Timing::Limit limit, const LineSpec& line) {
  return make_finding(
      {FindingKind::kLate},
      {fmt::format("A reply begins within {} of its request.", duration_text(limit.time)),
       limit.is_stated ? line.reply_limit_source : "the --timeout option"},
      fmt::format("{}: the reply is right, but began after {}", describe(request), duration_text(latency)));
}

Violation crash_violation(const Crash& crash, const Profile& profile, Bytes request, bool has_sent_anything) {
  // The details after the first phrase differ from one system to another.
  const std::string& ending = crash.ending.empty() ? crash.how : crash.ending;
  Symptom symptom{crash.kind == Crash::Kind::kAborted ? FindingKind::kCrash : FindingKind::kHalt,
                  ending.substr(0, ending.find_first_of("(,:"))};
  std::string when = has_sent_anything ? "after the last bytes shown" : "at its start";
  std::optional<Function> function;
  if (!request.empty()) {
    function = Function{request[0]};
    symptom = symptom.in(profile.spec(*function));
    when = "on \"" + describe(parse_request(profile, request)) + '"';
  }
  return {.finding = make_finding(symptom, kDeviceSurvives, fmt::format("{}, the firmware {}", when, crash.how)),
          .occasion = to_hex(request),
          .function = function,
          .site = {crash.place, crash.function},
          .request = Pdu{request},
          // Release 0.1.0 did not see errors on the heap.
          .revision = crash.is_found_by_a_sanitizer ? kRevisionWithCauses : kFirstRevision};
}

}  // namespace mbconform
