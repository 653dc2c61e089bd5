#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/cli/field_lines.h"
#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/lab/opened_frame.h"
#include "conformance/lab/single_exchange.h"
#include "conformance/load/numbers.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"
#include "reports/console.h"
#include "reports/digest.h"
#include "reports/text.h"

namespace mbconform {
namespace {

ByteString bytes_to_send(const Arguments& arguments) {
  const std::string text{trimmed(fmt::format("{}", fmt::join(arguments.words, " ")))};
  if (text.starts_with(':') && !arguments.raw)
    throw InputError{"that is a whole ASCII frame; send it with --raw, or give only its PDU"};
  const std::string ascii = text + "\r\n";
  const std::optional<ByteString> bytes =
      text.starts_with(':') ? ByteString{ascii.begin(), ascii.end()} : from_hex(text);
  // The text may hold a password, so the message does not repeat it.
  if (!bytes || bytes->empty()) {
    throw InputError{
        "send takes pairs of hex digits: a function code and its data, such as 03 0000 0002. --raw takes a whole "
        "frame"};
  }
  const std::size_t most = arguments.raw ? WireBytes{}.room() : kMaxPdu;
  if (bytes->size() > most) {
    throw InputError{fmt::format("{} has at most {} bytes, not {}", arguments.raw ? "what --raw sends" : "a PDU", most,
                                 bytes->size())};
  }
  return *bytes;
}

bool is_a_request(Bytes pdu) {
  return parse_request(pdu).fit == Fit::kExact && facts_of(Function{pdu.front()}).layout != Layout::kOpaque;
}

// With the unit in the place of the function code, "01 06 ..." would be sent as a read of coils.
void refuse_a_whole_frame(Bytes pdu) {
  const std::optional<OpenedFrame> frame = open_frame(pdu, Mode::kRtu);

  if (frame && frame->is_sound && !is_a_request(pdu)) {
    throw InputError{
        "these bytes end in a right CRC, so they are a whole frame and not a PDU. Send them with --raw, or leave out "
        "the unit and the CRC"};
  }
}

// It may be malformed on purpose, so it is sent all the same.
bool seems_to_begin_with_the_unit(Bytes pdu, Unit unit) {
  return pdu.size() > 1 && pdu.front() == unit.value && !is_a_request(pdu) && is_a_request(pdu.subspan(1));
}

std::string reply_fields(const ExchangeRecord& exchange, Mode mode) {
  const std::optional<ByteString> received = unmasked(exchange.received);
  if (!received) return "\nThe reply's fields are not shown, since they may hold a secret.\n";
  const std::optional<OpenedFrame> frame = open_frame(*received, mode);
  if (!frame) return "";
  const Reply reply = parse_reply(frame->pdu);
  const std::optional<OpenedFrame> sent = open_frame(unmasked(exchange.sent).value_or(ByteString{}), mode);
  const std::optional<Extent> asked = sent ? read_extent(parse_request(sent->pdu)) : std::nullopt;
  return fmt::format("\nThe reply is from unit {}, for {}\n{}  {:<15} {}\n", frame->unit.value,
                     describe(Function{static_cast<std::uint8_t>(frame->pdu.front() & ~kExceptionBit)}),
                     field_lines(fields_of(reply, asked ? std::optional<std::size_t>{asked->quantity} : std::nullopt)),
                     frame->header ? "header" : "checksum", frame->check);
}

std::string judgement(const RunRecord& run, const std::vector<std::string>& notes, bool keeps_changes) {
  std::string text;
  for (const std::string& note : notes) text += labelled("note", note);
  if (run.writes.frames > 0 && run.left_changed.empty() && run.journal.empty()) {
    const bool has_kept = keeps_changes && Summary{run}.exit_status() == kExitConforms;
    text += labelled("values", has_kept ? "what the frame changed is kept" : "the old values have been put back");
    if (run.writes.frames > 1)
      text += labelled("writes", fmt::format("{} in all, with the precautions that --trace shows", run.writes.frames));
  }
  for (const Problem& problem : problems_in({&run, 1})) {
    text += fmt::format("\n{}\n{}{}", console_line(*problem.result, {}), labelled("rule", problem.result->rule.text),
                        labelled("source", problem.result->rule.source));
  }
  for (const std::string& alarm : alarms_of(run)) text += '\n' + printable(alarm) + '\n';
  return fmt::format("{}{}\n{}: one exchange, judged by the profile {}\n", text.starts_with(' ') ? "\n" : "", text,
                     headline({&run, 1}), printable(run.profile));
}

}  // namespace

int send_command(const Arguments& arguments) {
  const SendOptions options{bytes_to_send(arguments), arguments.raw, arguments.keep};
  if (!options.is_raw) refuse_a_whole_frame(options.bytes);
  Plan plan = make_plan(arguments, chosen_profile(arguments));
  plan.intent = options.keeps_changes ? "send your frame, and KEEP what it changes"
                                      : "send your frame, and then put the old values back";
  const Outputs outputs{arguments};
  std::optional<ExchangeRecord> exchange;
  std::vector<std::string> notes;  // Without the target's, which are about what a whole run leaves untested.
  RunRecord run = on_target(arguments, plan, [&](Link& link) {
    SingleExchange done = send_one_frame(plan.profile, link, plan.options, options);
    exchange = std::move(done.exchange);
    notes = done.run.notes;
    return std::move(done.run);
  });
  if (arguments.trace && !arguments.trace->trouble().empty()) notes.push_back(arguments.trace->trouble());
  if (!options.is_raw && seems_to_begin_with_the_unit(options.bytes, run.unit))
    notes.emplace_back("the first byte was sent as the function code. If it was meant as the unit, leave it out");
  const bool may_be_secret = !plan.profile.secret_cells.empty() && (!exchange || !unmasked(exchange->sent));
  run.command = fmt::format("{} send {}{}{}{}", shell_quoted(arguments.program),
                            may_be_secret ? "SECRET" : to_hex(options.bytes), options.is_raw ? " --raw" : "",
                            options.keeps_changes ? " --keep" : "", target_options(arguments, plan));
  for (CheckResult& result : run.results) result.rerun = run.command;
  if (!run.results.empty() && run.results.front().verdict == Verdict::kSkip && !exchange && run.left_changed.empty()) {
    fmt::print(stderr, "mbconform: the frame was not sent: {}\n", printable(run.results.front().message));
    for (const std::string& note : notes) fmt::print(stderr, "{}", labelled("note", note));
    if (run.writes.frames > 0)
      fmt::print(stderr, "{}", labelled("values", "trial writes were sent, and the old values have been put back"));
    return outputs.write({&run, 1}, "");
  }
  if (!exchange || run.results.empty()) return outputs.write({&run, 1});
  return outputs.write(
      {&run, 1},
      fmt::format("{}, {}\n{}{}{}", printable(run.target), line_text(run), exchange_lines(*exchange, run.line.mode),
                  reply_fields(*exchange, run.line.mode), judgement(run, notes, options.keeps_changes)));
}

}  // namespace mbconform
