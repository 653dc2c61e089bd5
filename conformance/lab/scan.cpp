#include "conformance/lab/scan.h"

#include <fmt/format.h>

#include "conformance/device/contact.h"
#include "conformance/lab/opened_frame.h"
#include "conformance/load/profile_loader.h"
#include "core/base/hex.h"
#include "core/judge/judge.h"
#include "core/pdu/build.h"
#include "core/pdu/fields.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// Tries go in the order of the product of their parts' rarities.
struct Try {
  LineSettings line;
  Unit unit;
  unsigned rarity = 1;
};

template <class Value>
std::vector<std::pair<Value, unsigned>> choices(const std::optional<Value>& known,
                                                std::vector<std::pair<Value, unsigned>> all) {
  if (known) all.assign(1, {*known, 1});
  return all;
}

unsigned rarity_of(unsigned unit) {
  if (unit == 1) return 1;
  if (unit <= 10 || unit == 247) return 8;
  return unit <= 32 || unit % 50 == 0 ? 24 : 96;
}

// A server that is no gateway often has unit 1 or 255. A gateway may broadcast unit 0, so that is the last resort.
std::vector<Try> tcp_tries(const ScanOptions& options) {
  std::vector<Try> tries;
  for (unsigned unit = 0; unit <= 0xFF; ++unit) {
    if (!options.unit || options.unit->value == unit) {
      tries.push_back(
          {{.mode = Mode::kTcp}, Unit{low_byte(unit)}, unit == 0 ? ~0U : (unit == 0xFF ? 2 : rarity_of(unit))});
    }
  }
  return tries;
}

std::vector<Try> serial_tries(const ScanOptions& options) {
  const bool is_real = options.has_line_settings;
  const auto bauds = choices(
      options.line.baud,
      {{9600, 1}, {19200, 1}, {38400, 3}, {115200, 3}, {57600, 4}, {4800, 4}, {2400, 6}, {1200, 8}, {14400, 10}});
  const auto parities = choices(is_real ? options.line.parity : options.line.parity.value_or(Parity::kEven),
                                {{Parity::kEven, 1}, {Parity::kNone, 1}, {Parity::kOdd, 5}});
  const auto modes = choices(options.line.mode, {{Mode::kRtu, 1}, {Mode::kAscii, is_real ? 6U : 2U}});
  std::vector<Try> settings;
  for (const auto& [baud, baud_rarity] : bauds) {
    for (const auto& [parity, parity_rarity] : parities) {
      for (const auto& [mode, mode_rarity] : modes) {
        // A receiver that wants one stop bit takes two as well.
        const LineSettings line{baud, parity, options.line.stop_bits.value_or(parity == Parity::kNone ? 2 : 1), mode};
        settings.push_back(
            {line, {}, (is_real || baud == bauds.front().first ? 1 : 16) * baud_rarity * parity_rarity * mode_rarity});
      }
    }
  }
  std::vector<Try> tries;
  for (const Try& setting : settings) {
    for (unsigned unit = 1; unit <= 0xFF; ++unit) {
      if (!options.unit || options.unit->value == unit)
        tries.push_back({setting.line, Unit{low_byte(unit)}, setting.rarity * rarity_of(unit)});
    }
  }
  return tries;
}

std::vector<Try> tries_in_order(const ScanOptions& options) {
  std::vector<Try> tries = options.line.mode == Mode::kTcp ? tcp_tries(options) : serial_tries(options);
  std::stable_sort(tries.begin(), tries.end(), [](const Try& a, const Try& b) { return a.rarity < b.rarity; });
  return tries;
}

// Whether the profile states an identity, and the device's is it.
bool is_identified_by(const Profile& profile, Bytes request, Bytes reply) {
  const auto& objects = profile.identification.objects;
  const bool states_it =
      Function{request[0]} == Function::kReportId
          ? !profile.server_id.layouts.empty()
          : std::any_of(objects.begin(), objects.end(), [](const IdObjectSpec& object) { return object.is_exact; });
  if (!states_it || !profile.may_support(Function{request[0]})) return false;
  DeviceState belief;
  const auto finding = judge(profile, belief, decide(profile, belief, request), request, reply);
  return !finding || finding->severity == Severity::kWarn;
}

void identify(Master& master, ScanResult& result) {
  for (const Pdu& request :
       {encode(Request{Function::kIdentification, ReadIdentification{}}), bare_request(Function::kReportId)}) {
    const Reception reception = master.transport.send(result.unit, request, Expecting::kSilence);
    if (!reception.is_frame() || reception.pdu[0] != request[0] || !result.identity.empty()) continue;
    for (const Field& field : fields_of(parse_reply(reception.pdu))) {
      for (const std::string& text : field.texts)
        result.identity += fmt::format("{}\"{}\"", result.identity.empty() ? "" : ", ", text);
    }
    if (result.identity.empty() && reception.pdu.size() > 2)
      result.identity = "server ID " + to_hex(reception.pdu.view().subspan(2));
    for (const std::string& name : builtin_profile_names()) {
      if (is_identified_by(load_profile(name), request, reception.pdu)) result.profiles.push_back(name);
    }
  }
}

// Any device answers this, if only with an exception.
Pdu first_free_read(const AvoidedRanges& avoided) {
  for (const Table table : {Table::kHolding, Table::kInput}) {
    const std::vector<AddressRange>& ranges = avoided[index_of(table)];
    for (const Address address : AddressRange::everything()) {
      if (std::none_of(ranges.begin(), ranges.end(), [&](AddressRange range) { return range.contains(address); }))
        return read_request({table, address});
    }
  }
  throw InputError{"--set avoid_holding and avoid_input leave no register that scan could read"};
}

// The device is unknown, so the register that was read may hold a password.
TracedFrame without_values(TracedFrame frame, Function read) {
  const std::optional<OpenedFrame> reply = open_frame(unmasked(frame.bytes).value_or(ByteString{}), frame.mode);
  if (frame.direction == TracedFrame::Direction::kSent || !reply || Function{reply->pdu.front()} != read) return frame;
  hide(frame.bytes, frame.mode, kBeforeReadData);
  return frame;
}

class BusScanner {
 public:
  BusScanner(Link& link, const ScanOptions& options) : link_{link}, options_{options} {}

  ScanOutcome run() {
    try {
      search();
    } catch (const Interrupted&) {
      outcome_.was_interrupted = true;
    }
    if (!master_ && !outcome_.was_interrupted) throw LinkError{refusal_};
    std::vector<ScanResult>& devices = outcome_.devices;
    outcome_.answers_every_unit = is_tcp() && devices.size() >= kLastStandardUnit.value;
    if (outcome_.answers_every_unit) devices.resize(1);
    for (std::size_t index = 0; index < devices.size() && !outcome_.was_interrupted; ++index)
      identify(*master_, devices[index]);
    std::sort(devices.begin(), devices.end(),
              [](const ScanResult& a, const ScanResult& b) { return a.unit.value < b.unit.value; });
    return outcome_;
  }

 private:
  static constexpr Duration kLongWait = 2s;

  [[nodiscard]] bool is_tcp() const { return options_.line.mode == Mode::kTcp; }

  void search() {
    std::vector<Try> tries = tries_in_order(options_);
    for (std::size_t index = 0; index < tries.size(); ++index) {
      const Try next = tries[index];
      if (options_.on_progress) options_.on_progress(next.line, next.unit, index, tries.size());
      if (!tune_to(next.line) || has_found(next.unit)) continue;
      const std::optional<Unit> unit = is_tcp() ? try_over_tcp(next.unit, index) : try_on_a_bus(next.unit);
      if (!unit || has_found(*unit)) continue;
      outcome_.devices.push_back({next.line, *unit});
      if (!is_tcp()) master_->transport.wait(options_.timeout);
      if (!options_.finds_all) return;
      // The devices of one bus share its settings. A slow one's reply may have cut this try short.
      tries.erase(std::remove_if(tries.begin() + static_cast<std::ptrdiff_t>(index) + 1, tries.end(),
                                 [&](const Try& later) { return later.line.text() != next.line.text(); }),
                  tries.end());
      if (*unit != next.unit) tries.push_back(next);
    }
  }

  [[nodiscard]] bool has_found(Unit unit) const {
    return std::any_of(outcome_.devices.begin(), outcome_.devices.end(),
                       [&](const ScanResult& device) { return device.unit == unit; });
  }

  // The reply may be a slow one to an earlier try, so it is asked for again.
  std::optional<Unit> try_on_a_bus(Unit tried) {
    const std::optional<Unit> unit = ask(tried, options_.timeout);
    return unit && ask(*unit, kLongWait) == unit ? unit : std::nullopt;
  }

  // A gateway serves one request at a time, so tries that come faster than its own timeout would only pile up.
  std::optional<Unit> try_over_tcp(Unit unit, std::size_t tries_done) {
    constexpr std::size_t kPatientTries = 3;
    if (unit == kBroadcast && !outcome_.devices.empty()) return std::nullopt;
    if (unit == kBroadcast) master_->guard.add_own_unit(unit);
    Transport& transport = master_->transport;
    const bool is_patient =
        gateway_reports_silence_ || (outcome_.devices.empty() && (tries_done < kPatientTries || unit == kBroadcast));
    const std::size_t late_replies = transport.late_reply_count();
    Reception reception =
        transport.send(unit, probe_, Expecting::kSilence, std::max(options_.timeout, is_patient ? kLongWait : 0s));
    if (reception.is_silence() && !reception.is_gateway_silence && !reception.was_closed && !outcome_.devices.empty()) {
      // A unit that is known to answer shows when the gateway is free again.
      transport.send(outcome_.devices.front().unit, probe_, Expecting::kSilence, kLongWait);
      if (transport.late_reply_count() > late_replies)
        reception = transport.send(unit, probe_, Expecting::kSilence, kLongWait);
    }
    gateway_reports_silence_ = gateway_reports_silence_ || reception.is_gateway_silence;
    const bool has_no_path = Answer::of(reception.pdu) == Answer::refusal(ExceptionCode::kGatewayPath);
    return reception.has_pdu() && !has_no_path ? std::optional{unit} : std::nullopt;
  }

  bool tune_to(LineSettings line) {
    if (lacking_.contains(line.text())) return false;
    if (master_ && master_->line.text() == line.text()) return true;
    try {
      if (options_.configure) options_.configure(line);
    } catch (const LinkError& error) {
      refusal_ = error.what();
      lacking_.insert(line.text());
      return false;
    }
    const bool is_first = !master_;
    MasterOptions options{.transport = {.line = line}, .avoided = options_.avoided};
    if (options_.on_frame) {
      options.transport.on_frame = [this](const TracedFrame& frame) {
        options_.on_frame(without_values(frame, Function{probe_[0]}));
      };
    }
    master_.emplace(profile_, link_, options);
    if (is_first) listen_to_the_bus(*master_);
    return true;
  }

  std::optional<Unit> ask(Unit unit, Duration timeout) {
    const TxSegment segment = master_->transport.frame(unit, probe_);
    Reception reception = master_->transport.transact({&segment, 1}, {}, {Answer::served()}, timeout).reception;
    if (!is_an_echo(reception, segment.bytes))
      return reception.is_frame() ? std::optional{reception.unit} : std::nullopt;
    master_->transport.wire().expect_echo();
    master_->transport.wait(options_.timeout);
    reception = master_->transport.transact({&segment, 1}, {}, {Answer::served()}, timeout).reception;
    return reception.is_frame() ? std::optional{reception.unit} : std::nullopt;
  }

  Link& link_;
  const ScanOptions& options_;
  const Profile profile_ = load_profile("generic");
  const Pdu probe_ = first_free_read(options_.avoided);
  ScanOutcome outcome_;
  bool gateway_reports_silence_ = false;
  std::optional<Master> master_;
  std::set<std::string> lacking_;
  std::string refusal_;
};

}  // namespace

ScanOutcome scan(Link& link, const ScanOptions& options) { return BusScanner{link, options}.run(); }

}  // namespace mbconform
