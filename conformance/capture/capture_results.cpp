#include "conformance/capture/capture_results.h"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "conformance/load/profile_loader.h"
#include "conformance/verdict/evidence.h"
#include "conformance/verdict/symptom_text.h"
#include "core/judge/judge.h"
#include "core/model/refine.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostCases = 2000;
constexpr std::size_t kMostDevices = 5000;
constexpr std::size_t kMostMemories = 16;
constexpr std::string_view kMaster = "master";

// These speak of the device's condition or of a gateway's, which the capture does not show.
bool is_about_its_condition(Answer answer) {
  using enum ExceptionCode;
  constexpr std::array kCodes{kDeviceFailure, kAcknowledge, kBusy, kGatewayPath, kGatewayTarget};
  return answer.is_refusal() && std::count(kCodes.begin(), kCodes.end(), answer.code()) > 0;
}

const Profile& standard_profile() {
  static const Profile kGeneric = load_profile("generic");
  return kGeneric;
}

bool is_malformed(Situation situation) {
  using enum Situation;
  constexpr std::array kMalformed{kInvalidFunction,    kShortRequest, kLongRequest, kZeroQuantity,
                                  kAboveStandardLimit, kByteCount,    kWrap,        kCoilValue};
  return std::count(kMalformed.begin(), kMalformed.end(), situation) > 0;
}

}  // namespace

CaptureResults::CaptureResults(const CaptureOptions& options)
    : options_{options}, readings_{options.profile}, standard_{standard_profile()} {
  declare_ranges(readings_[0], options.settings);
  for (const Table table : kWireTables) {
    if (const auto& scratch = options.settings.scratch[index_of(table)]) set_scratch(readings_[0], table, *scratch);
  }
  if (options.profile.address_base_is_unstated) {
    if (!options.settings.address_base) set_address_base(readings_.emplace_back(readings_[0]), 1);
    set_address_base(readings_[0], options.settings.address_base.value_or(0));
  }
  const auto needs_history = [](const Entry& entry) {
    return entry.steadiness == Steadiness::kStable || !entry.needs.empty() || !entry.write_needs.empty() ||
           (entry.min && entry.min->cell) || (entry.max && entry.max->cell);
  };
  has_state_ =
      readings_.size() == 1 && std::any_of(readings_[0].entries.begin(), readings_[0].entries.end(), needs_history);
}

std::span<const Profile> CaptureResults::profiles_for(Unit unit) const {
  return options_.unit.value_or(unit) == unit ? readings_ : standard_;
}

std::optional<Finding> CaptureResults::finding_for(Unit unit, Bytes request, Bytes reply) {
  if (reply.size() == 2 && (request[0] | kExceptionBit) == reply[0] && is_about_its_condition(Answer::of(reply)))
    return std::nullopt;
  std::optional<Finding> finding;
  for (const Profile& profile : profiles_for(unit)) {
    finding = judge(profile, scratch_, decide(profile, scratch_, request), request, reply);
    scratch_.rewind_to(nothing_known_);
    if (!finding) break;
  }
  return finding;
}

void CaptureResults::add_good(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply,
                              std::optional<Duration> latency) {
  if (good_.size() < kMostDevices || good_.contains(device)) ++good_[device][Function{request.pdu[0]}];
  figures_.add(parse_request(request.pdu), reply.pdu, latency);
  if (has_state_ && options_.unit.value_or(request.unit) == request.unit) judge_by_history(device, request, reply);
}

// Only a value that is declared stable cannot have been changed at the device's own panel.
void CaptureResults::judge_by_history(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply) {
  if (memories_.size() == kMostMemories && !memories_.contains(device)) return;
  Memory& memory = memories_[device];
  if (std::exchange(memory.epoch, epoch_) != epoch_) memory.belief.rewind_to(nothing_known_);
  const Profile& profile = readings_[0];
  if (is_about_its_condition(Answer::of(reply.pdu))) return forget_values();
  std::optional<Finding> finding =
      judge(profile, memory.belief, decide(profile, memory.belief, request.pdu), request.pdu, reply.pdu);
  if (!finding) return;
  if (!finding->cell || finding->kind() != FindingKind::kWrongValue ||
      profile.entry(*finding->cell).steadiness != Steadiness::kStable) {
    finding->severity = Severity::kWarn;
    finding->message += "; this is based on earlier exchanges, and the device may have been changed in between";
  }
  add_fault(device, request, reply, *finding);
}

void CaptureResults::add_fault(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply,
                               const Finding& finding, std::uint64_t times) {
  forget_values();
  if (const auto span = failed_span(parse_request(request.pdu), finding.cell);
      span && finding.severity == Severity::kFail)
    figures_.add_failure(*span);
  open_case({device, profiles_for(request.unit)[0].spec(Function{request.pdu[0]}).name, finding.symptom}, request,
            reply, finding, times);
}

void CaptureResults::look_at_request(const DeviceId& device, const SeenFrame& request, bool is_on_a_bus) {
  const Request parsed = parse_request(request.pdu);
  const auto blame = [&](std::string_view what, const Rule& rule) {
    const std::string message =
        fmt::format("{}: this request is the master's mistake ({}), and no fault of the slave", describe(parsed), what);
    const Finding finding = make_finding({FindingKind::kNamedRule, std::string{what}}, rule, message, Severity::kWarn);
    open_case({device, std::string{kMaster}, finding.symptom, true}, request, {}, finding, 1);
  };
  if (is_on_a_bus && request.unit == kBroadcast && facts_of(parsed.function).only_reads)
    blame("broadcast_read", {"A broadcast is a write.", "Serial Line V1.02, 2.1"});
  const Decision decision = decide(standard_[0], nothing_known_, request.pdu, parsed);
  for (const Objection& objection : decision.objections()) {
    if (objection.is_certain && is_malformed(objection.situation))
      return blame(name_of(objection.situation), objection.policy->rule);
  }
}

void CaptureResults::open_case(Key key, const SeenFrame& request, const SeenFrame& reply, const Finding& finding,
                               std::uint64_t times) {
  // Warnings must not crowd the failures out.
  if (cases_.size() >= (finding.severity == Severity::kFail ? kMostCases : kMostCases / 2) && !cases_.contains(key))
    return;
  const bool fails = finding.severity == Severity::kFail || (options_.is_strict && !key.is_the_masters);
  Case& known = cases_[std::move(key)];
  if (known.times == 0 || (fails && known.result.verdict != Verdict::kFail)) {
    known.first = request.place;
    known.result = {.verdict = fails ? Verdict::kFail : Verdict::kWarn,
                    .rule = finding.rule,
                    .message = finding.message,
                    .exchanges = {record_of(request, reply, finding)},
                    .symptom = symptom_text(finding)};
  }
  known.times += times;
}

bool CaptureResults::holds_a_secret(const SeenFrame& request) const {
  return Evidence{readings_[0], nothing_known_, request.mode}.is_secret(request.pdu);
}

ExchangeRecord CaptureResults::record_of(const SeenFrame& request, const SeenFrame& reply,
                                         const Finding& finding) const {
  const Profile& profile = profiles_for(request.unit)[0];
  const Reception::Kind kind = reply.pdu.empty() ? Reception::Kind::kDamaged : Reception::Kind::kFrame;
  Evidence evidence{profile, nothing_known_, request.mode};
  const bool is_a_broadcast = request.unit == kBroadcast && request.mode != Mode::kTcp;
  const AnswerSet expected = decide(profile, nothing_known_, request.pdu).passing();
  evidence.add({request.wire}, request.pdu, expected, 0s,
               {.kind = reply.wire.empty() ? Reception::Kind::kSilence : kind,
                .raw = reply.wire,
                .pdu = reply.pdu,
                .damage = request.mode == Mode::kTcp ? "a wrong header" : "a bad checksum"},
               {});
  evidence.mark_wrong(finding.kind() == FindingKind::kWrongUnit ? FrameSpan{0, 1}
                                                                : in_its_frame(finding.wrong, reply.pdu.size()));
  ExchangeRecord record = evidence.records(1).front();
  record.expected = is_a_broadcast || finding.kind() == FindingKind::kAnsweredDamage ? "silence" : describe(expected);
  record.latency = request.time && reply.time && reply.time >= request.time ? std::optional{*reply.time - *request.time}
                                                                            : std::nullopt;
  if (reply.wire.empty()) record.received_meaning = finding.severity == Severity::kFail ? "nothing" : "";
  return record;
}

std::string CaptureResults::name_for(const DeviceId& device) const {
  const auto is_elsewhere = [&](const auto& item) { return item.first.server != device.server; };
  return fmt::format("{}unit-{}", std::any_of(good_.begin(), good_.end(), is_elsewhere) ? device.server + '.' : "",
                     device.unit);
}

void CaptureResults::fill(RunRecord& run) const {
  std::set<DeviceId> devices;
  std::vector<std::pair<Key, Case>> cases{cases_.begin(), cases_.end()};
  const auto place = [](const Key& key) { return std::tuple{key.device, key.topic, signature_of(key.symptom)}; };
  std::sort(cases.begin(), cases.end(), [&](const auto& a, const auto& b) { return place(a.first) < place(b.first); });
  for (const auto& [key, known] : cases) {
    CheckResult& result = run.results.emplace_back(known.result);
    std::string slug = result.symptom.substr(0, result.symptom.find(" ("));
    std::replace_if(slug.begin(), slug.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '-');
    result.id = key.is_the_masters ? fmt::format("master.{}.{}", name_for(key.device), slug)
                                   : fmt::format("{}.{}.{}", name_for(key.device), key.topic, slug);
    result.message += fmt::format(" ({}at {} {})", known.times > 1 ? fmt::format("{} times, first ", known.times) : "",
                                  known.first.counted_in, known.first.number);
    if (!key.is_the_masters) devices.insert(key.device);
  }
  for (const auto& [device, counts] : good_) {
    devices.insert(device);
    const std::string name = name_for(device);
    for (const auto& [function, count] : counts) {
      const FunctionSpec& spec = profiles_for(Unit{device.unit})[0].spec(function);
      run.results.push_back({fmt::format("{}.{}", name, spec.name), Verdict::kPass, spec.rule,
                             fmt::format("{} right {}", count, count == 1 ? "reply" : "replies")});
    }
  }
  // The masters' mistakes alone are no verdict on a slave.
  if (devices.empty()) run.stopped_because = "the capture has no request with its reply, so there is nothing to judge";
  if (!devices.empty()) run.unit = options_.unit.value_or(Unit{devices.begin()->unit});
  if (devices.size() > 1 && !options_.unit && options_.profile.name != standard_[0].name) {
    run.notes.push_back(fmt::format(
        "{} devices answered, and all were judged by this profile; use --unit to choose one", devices.size()));
  }
  figures_.fill(run, readings_[0]);
  // Several devices have no one map or identity.
  if (devices.size() > 1) run.map = {};
  if (devices.size() > 1) run.identity = {};
}

}  // namespace mbconform
