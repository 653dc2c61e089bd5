#pragma once

#include "conformance/faults/behaviours.h"
#include "conformance/faults/catalogue.h"
#include "conformance/fuzzing/campaign.h"
#include "conformance/link/port_support.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/yaml.h"
#include "conformance/run/selection.h"
#include "core/test_support.h"
#include "reports/text.h"

namespace mbconform {

inline const Profile& builtin(std::string_view name) {
  static std::map<std::string, Profile, std::less<>> loaded;
  const auto found = loaded.find(name);
  return found != loaded.end() ? found->second : loaded.emplace(name, load_profile(std::string{name})).first->second;
}

inline Profile profile_from(std::string_view yaml) {
  return read_profile(resolve_extends(parse_document(yaml, "test.yaml"), ""));
}

// "id: message" for each result with that verdict.
inline std::vector<std::string> results_with(const RunRecord& run, Verdict verdict) {
  std::vector<std::string> found;
  for (const CheckResult& result : run.results) {
    if (result.verdict == verdict) found.push_back(result.id + ": " + result.message);
  }
  return found;
}

// The same for the first result of each cause.
inline std::vector<std::string> causes_with(const RunRecord& run, Verdict verdict) {
  std::vector<std::string> found;
  for (const CheckResult& result : run.results) {
    if (result.verdict == verdict && result.cause_id() == result.id) found.push_back(result.id + ": " + result.message);
  }
  return found;
}

inline std::vector<std::string> problems_of(const RunRecord& run) {
  std::vector<std::string> problems;
  for (const Verdict verdict : {Verdict::kFail, Verdict::kWarn, Verdict::kInconclusive}) {
    for (const std::string& problem : causes_with(run, verdict)) problems.push_back(problem);
  }
  if (!run.stopped_because.empty()) problems.push_back(run.stopped_because);
  return problems;
}

// Written from the table of levels, without the guard.
inline bool is_plain_read(Bytes frame) {
  if (frame.size() < 2) return true;
  const auto at = [&](std::size_t index) { return index < frame.size() ? frame[index] : -1; };
  const std::set<int> reads{0x01, 0x02, 0x03, 0x04, 0x07, 0x0B, 0x0C, 0x11, 0x14, 0x18};
  const std::set<int> diagnostics{0x00, 0x02, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F, 0x10, 0x11, 0x12, 0x13};
  const bool is_diagnostic =
      frame[1] == 0x08 && at(2) == 0 && (diagnostics.contains(at(3)) || (at(3) == 0x15 && at(5) == 3));
  return frame[0] != 0 && frame.size() <= 256 &&
         (reads.contains(frame[1]) || is_diagnostic || (frame[1] == 0x2B && (at(2) == 0x0E || at(2) < 0)));
}

inline std::vector<std::string> frames_beyond_reading(const SimulatedPort& port) {
  std::vector<std::string> frames;
  for (const ByteString& frame : port.sent) {
    if (!is_plain_read(frame)) frames.push_back(to_hex(frame));
  }
  return frames;
}

// A reference slave, treated as a real device.
class Lab {
 public:
  explicit Lab(const std::string& name, Level level = Level::kRead, const std::vector<std::string>& settings = {})
      : profile{builtin(name)},
        device{reference_profile(profile)},
        options{.line = line_for(profile), .allowed = level, .settings = parse_settings(profile, settings)} {}

  // Call it once the public members are as the test wants them.
  SimulatedPort& connect() {
    if (!port_) {
      slave_.emplace(ReferenceSlave{device, slave_unit.value_or(options.unit), seed}, options.line, handler);
      port_.emplace(*slave_, options.line);
      if (options.line.mode == Mode::kTcp) port_->carried_by = Medium::kNetwork;
    }
    return port_.value();
  }
  DeviceState& cells() {
    connect();
    return slave_.value().slave().memory().cells;
  }
  RunRecord run(const std::vector<std::string>& only = {}) {
    std::array suite{generate_checks(profile, options.line.mode)};
    Selection{only}.apply(suite);
    return run_checks(profile, suite[0], connect(), options);
  }
  RunRecord fuzz(std::size_t sequences) {
    Findings findings{"", {}, setup_of(profile.name, options)};
    return run_campaign(profile, connect(), options,
                        {.is_over = [=](std::size_t played) { return played >= sequences; }}, findings);
  }
  // What the device answers to a PDU, asked without mbconform. Both are in hex.
  std::string answer_to(std::string_view request) {
    connect();
    const ByteString pdu = hex(request);
    const FrameEvent event = Frame{options.unit, pdu};
    std::int64_t memo = 0;
    Turn turn{slave_.value().slave(), event, options.line.mode, connect().now(), memo};
    handler ? handler(turn) : turn.serve();
    return to_hex(turn.reply);
  }
  // Every coil and holding register that the device has, but for live ones.
  std::map<Cell, int> settings_now() {
    std::map<Cell, int> values;
    for (const Table table : {Table::kCoils, Table::kHolding}) {
      for (const AddressRange run : device.runs(
               table, [](const Entry& entry) { return entry.is_present() && entry.steadiness != Steadiness::kLive; })) {
        for (const Address address : run) values[{table, address}] = cells().get({table, address}).value_or(0);
      }
    }
    return values;
  }

  Profile profile;
  Profile device;
  RunOptions options;
  TurnHandler handler;
  std::optional<Unit> slave_unit;  // If it is not the one that the run uses.
  std::uint64_t seed = 0;

 private:
  std::optional<SerialSlave> slave_;
  std::optional<SimulatedPort> port_;
};

// Serves, and then lets `tamper` at every `period`th reply.
inline TurnHandler every(int period, void (*tamper)(Turn&)) {
  return [period, tamper](Turn& turn) {
    turn.serve();
    turn.seal();
    if (!turn.wire.empty() && ++turn.memo % period == 0) tamper(turn);
  };
}

inline TurnHandler both(const TurnHandler& outer, const TurnHandler& inner) { return combined({outer, inner}); }

inline void refuse(Turn& turn, Bytes request, std::uint8_t code) {
  turn.reply_unit = std::get<Frame>(turn.event).unit;
  turn.reply = Pdu{}.byte(request[0] | kExceptionBit).byte(code);
}

// All that a result shows of the line, as "sent > received" for each exchange.
inline std::vector<std::string> evidence_of(const RunRecord& run, std::string_view id) {
  std::vector<std::string> lines;
  for (const CheckResult& result : run.results) {
    for (const ExchangeRecord& exchange : result.id == id ? result.exchanges : std::vector<ExchangeRecord>{})
      lines.push_back(hex_text(exchange.sent) + " > " + hex_text(exchange.received));
  }
  return lines;
}

// What lets a `write` run of the profile do all that it can.
inline std::vector<std::string> generous_settings(const Profile& profile) {
  if (profile.name == "despatch-protocol-plus") return {"password1=111", "password2=222"};
  if (!profile.unsurveyed[index_of(Table::kHolding)]) return {};
  const auto upper_half = [&](Table table) {
    const AddressRange first = profile.reference.ranges[index_of(table)].front();
    return std::to_string(first.at(first.count() / 2).value) + "-" + std::to_string(first.last().value);
  };
  return {"scratch_holding=" + upper_half(Table::kHolding), "scratch_coils=" + upper_half(Table::kCoils)};
}

inline std::string test_name(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; }, '_');
  return name;
}

class EachProfile : public testing::TestWithParam<std::string> {};

}  // namespace mbconform
