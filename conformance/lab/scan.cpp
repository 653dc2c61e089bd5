#include "conformance/lab/scan.h"

#include <fmt/format.h>

#include "conformance/device/contact.h"
#include "conformance/load/profile_loader.h"
#include "core/base/hex.h"
#include "core/judge/judge.h"
#include "core/pdu/build.h"
#include "core/pdu/fields.h"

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

std::vector<Try> tries_in_order(const ScanOptions& options) {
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

class BusScanner {
 public:
  BusScanner(Link& link, const ScanOptions& options) : link_{link}, options_{options} {}

  std::optional<ScanResult> run() {
    const std::vector<Try> tries = tries_in_order(options_);
    for (std::size_t index = 0; index < tries.size(); ++index) {
      if (options_.on_progress) options_.on_progress(tries[index].line, tries[index].unit, index, tries.size());
      if (!tune_to(tries[index].line)) continue;
      // The reply may be a slow one to an earlier try, so it is asked for again.
      const std::optional<Unit> unit = ask(tries[index].unit, options_.timeout);
      if (!unit || ask(*unit, 2s) != unit) continue;
      ScanResult result{tries[index].line, *unit};
      master_->transport.wait(options_.timeout);
      identify(*master_, result);
      return result;
    }
    if (!master_) throw LinkError{refusal_};
    return std::nullopt;
  }

 private:
  bool tune_to(LineSettings line) {
    if (lacking_.contains(line.text())) return false;
    if (master_ && master_->line.text() == line.text()) return true;
    try {
      options_.configure(line);
    } catch (const LinkError& error) {
      refusal_ = error.what();
      lacking_.insert(line.text());
      return false;
    }
    const bool is_first = !master_;
    master_.emplace(profile_, link_, MasterOptions{.transport = {line}});
    if (is_first) listen_to_the_bus(*master_);
    return true;
  }

  // Any device answers this, if only with an exception.
  std::optional<Unit> ask(Unit unit, Duration timeout) {
    const TxSegment segment = master_->transport.frame(unit, read_request({Table::kHolding, Address{0}}));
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
  std::optional<Master> master_;
  std::set<std::string> lacking_;
  std::string refusal_;
};

}  // namespace

std::optional<ScanResult> scan(Link& link, const ScanOptions& options) { return BusScanner{link, options}.run(); }

}  // namespace mbconform
