#include "conformance/checks/chip_checks.h"

#include "conformance/checks/tools/requests.h"

namespace mbconform {
namespace {

struct ChipCheck {
  ChipRule rule;
  const char* id;
  const char* text;
  const char* source;
};

constexpr const char* kOnlyOneDriver = "Serial Line V1.02, 2.5.1.1 and 3.3.2";
constexpr std::array<ChipCheck, kChipRuleCount> kChipChecks{{
    {ChipRule::kUartSpeed, "image.uart-speed", "A device sends within 1% of the line's baud rate.",
     "Serial Line V1.02, 3.2"},
    {ChipRule::kUartFormat, "image.uart-format", "A device uses the line's data bits, parity and stop bits.",
     "Serial Line V1.02, 2.5.1 and 2.5.2"},
    {ChipRule::kDriverIsRaisedFirst, "image.driver-raised",
     "The line driver is on before the first start bit of a reply.", kOnlyOneDriver},
    {ChipRule::kDriverIsHeld, "image.driver-held", "The line driver stays on through the last stop bit of a reply.",
     kOnlyOneDriver},
    {ChipRule::kDriverIsReleased, "image.driver-released",
     "The line driver is off within 3.5 characters of the end of a reply.", kOnlyOneDriver},
    {ChipRule::kDriverRestsWithoutAReply, "image.driver-idle", "The line driver is on only for a reply.",
     kOnlyOneDriver},
    {ChipRule::kNoOverrun, "image.overrun", "A device takes in every byte of a request at the line's full speed.",
     "Serial Line V1.02, 2.5.1.1"},
}};

// These are so from the start, whatever is sent.
bool is_a_setting(ChipRule rule) { return rule == ChipRule::kUartSpeed || rule == ChipRule::kUartFormat; }

std::vector<ExchangeRecord> evidence_of(const ChipFault& fault) {
  if (fault.request.empty()) return {};
  return {{.sent = {fault.request.begin(), fault.request.end()},
           .received = {fault.reply.begin(), fault.reply.end()},
           .received_meaning = fault.reply.empty() ? "silence" : ""}};
}

Violation violation_of(const ChipCheck& check, const ChipFault& fault) {
  return {.finding = make_finding({FindingKind::kNamedRule, check.id}, {check.text, check.source}, fault.message),
          .attribution = Attribution::kCounted,
          .occasion = check.id,
          .exchanges = evidence_of(fault),
          .revision = kRevisionWithCauses};
}

// Short and long replies and requests, refusals, and frames that get no reply. Other checks judge the answers.
void send_each_kind_of_frame(CheckContext& context) {
  const auto send = [&](const TxSegment& segment) { context.quietly([&] { context.transport.send_bytes(segment); }); };
  context.ask_quietly(context.probe);
  for (const Pdu& request : refused_reads(context)) context.ask_quietly(request);
  for (const Function function : working_reads(context)) {
    const Table table = table_of(function);
    if (const auto run = longest_readable_run(context, table))
      context.ask_quietly(read_request(table, run->head(context.device.cells.read_limit(table))));
  }
  send(context.transport.frame(absent_unit(context), context.probe, "for another unit"));
  send(context.transport.frame(kBroadcast, context.probe, "a broadcast"));
  TxSegment damaged = context.transport.frame(context.probe, "with a wrong checksum");
  damaged.bytes[damaged.bytes.size() - 3] ^= 1U;
  send(damaged);
  send(context.transport.frame(context.model.padded_probe(kMaxRtuFrame - 1), "a long request"));
  context.recovery.find_device_again();
}

void judge_chip(CheckContext& context, const ChipCheck& check) {
  if (!context.link.can_show(check.rule))
    throw CheckSkipped{Obstacle{"needs the pin that turns the RS-485 driver on", "--driver-pin"}};
  std::optional<ChipFault> fault = context.link.take_chip_fault(check.rule);
  if (!fault && !is_a_setting(check.rule)) {
    send_each_kind_of_frame(context);
    fault = context.link.take_chip_fault(check.rule);
  }
  if (!fault) return;
  // An earlier check's exchanges are no evidence.
  context.transport.evidence().keep_last(0);
  throw CheckFailed{violation_of(check, *fault)};
}

}  // namespace

void add_chip_checks(Checks& checks) {
  auto place = std::find_if(checks.begin(), checks.end(), [](const Check& check) { return check.is_about_the_run; });
  for (const ChipCheck& check : kChipChecks) {
    place = 1 + checks.insert(place, {.id = check.id,
                                      .rule = {check.text, check.source},
                                      .body = [&check](CheckContext& context) { judge_chip(context, check); },
                                      .is_about_the_run = !is_a_setting(check.rule),
                                      .revision = kRevisionWithCauses});
  }
}

void expect_no_chip_fault(CheckContext& context) {
  for (const ChipCheck& check : kChipChecks) {
    const std::optional<ChipFault> fault =
        is_a_setting(check.rule) ? std::nullopt : context.link.take_chip_fault(check.rule);
    if (!fault) continue;
    Violation violation = violation_of(check, *fault);
    violation.exchanges.clear();
    context.session.raise(std::move(violation));
  }
}

void forget_chip_faults(Link& link) {
  for (const ChipCheck& check : kChipChecks) link.take_chip_fault(check.rule);
}

bool is_about_a_uart_setting(std::string_view check_id) {
  return std::any_of(kChipChecks.begin(), kChipChecks.end(),
                     [&](const ChipCheck& check) { return check.id == check_id && is_a_setting(check.rule); });
}

std::optional<CheckResult> unreported_chip_fault(Link& link, ChipRule rule) {
  const ChipCheck& check = kChipChecks[static_cast<std::size_t>(rule)];
  const std::optional<ChipFault> fault = link.take_chip_fault(rule);
  if (!fault) return std::nullopt;
  return CheckResult{.id = check.id,
                     .verdict = Verdict::kFail,
                     .rule = {check.text, check.source},
                     .message = fault->message,
                     .exchanges = evidence_of(*fault),
                     .symptom = violation_of(check, *fault).finding.signature,
                     .revision = kRevisionWithCauses};
}

}  // namespace mbconform
