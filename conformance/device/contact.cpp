#include "conformance/device/contact.h"

#include <fmt/format.h>

#include "conformance/device/chunks.h"
#include "conformance/device/pace.h"
#include "conformance/session/reply_slips.h"
#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

// A read from the table's longest open run: from its middle, if the address base is unknown.
std::optional<Pdu> surest_read(const Master& master, Table table) {
  const Profile& profile = master.model.profile;
  for (const bool may_be_wide : {false, true}) {
    std::vector<AddressRange> runs = profile.runs(table, [&](const Entry& entry) {
      return entry.is_readable() && entry.needs.empty() && !entry.is_secret && entry.read_level == Level::kRead &&
             (may_be_wide || entry.item_size == 1);
    });
    std::stable_sort(runs.begin(), runs.end(), [](AddressRange a, AddressRange b) { return a.count() > b.count(); });
    for (const AddressRange run : runs) {
      for (const Address address : {run.at(profile.address_base_is_unstated ? (run.count() - 1) / 2 : 0), run.last()}) {
        const Pdu request = read_request(table, item_of(profile, {table, address}));
        if (master.transport.allows(request)) return request;
      }
    }
  }
  return std::nullopt;
}

std::vector<Pdu> probe_candidates(const Master& master) {
  const Profile& profile = master.model.profile;
  std::vector<Pdu> certain;
  std::vector<Pdu> guessed;
  for (const Table table : {Table::kHolding, Table::kInput, Table::kCoils, Table::kDiscrete}) {
    if (!profile.may_support(read_function(table))) continue;
    const std::optional<Pdu> read = surest_read(master, table);
    (read ? certain : guessed).push_back(read.value_or(read_request({table, Address{0}})));
  }
  certain.insert(certain.end(), guessed.begin(), guessed.end());
  if (profile.diagnostic(Action::kLoopback) != nullptr)
    certain.push_back(sub_function_request(Function::kDiagnostics, 0, 0xA537));
  std::erase_if(certain, [&](const Pdu& request) { return !master.transport.allows(request); });
  return certain;
}

// For a device that is silent about addresses that it lacks: the other places where maps most often begin.
std::vector<Pdu> further_candidates(const Master& master) {
  constexpr auto kStarts = std::to_array<std::pair<Table, std::uint16_t>>({{Table::kHolding, 40000},
                                                                           {Table::kHolding, 1},
                                                                           {Table::kHolding, 40001},
                                                                           {Table::kInput, 30000},
                                                                           {Table::kInput, 30001},
                                                                           {Table::kInput, 1},
                                                                           {Table::kHolding, 1000},
                                                                           {Table::kHolding, 100},
                                                                           {Table::kHolding, 0x100},
                                                                           {Table::kHolding, 0x1000},
                                                                           {Table::kHolding, 30000},
                                                                           {Table::kHolding, 0}});
  std::vector<Pdu> reads;
  for (const auto& [table, start] : kStarts) {
    const Pdu request = read_request({table, Address{start}});
    if (master.transport.allows(request)) reads.push_back(request);
  }
  return reads;
}

// Bytes that begin with our unit and function are the device's own, however damaged the rest is.
bool is_from_a_device(const Master& master, const Reception& reception, Bytes request) {
  const Mode mode = master.line.mode;
  const WireBytes frame = master.transport.frame(request).bytes;
  const Bytes sent = frame;
  if (!reception.is_damaged()) return reception.is_frame();
  if (reception.raw.size() < 3 || reception.is_line_fault) return false;
  if (!reception.slip.empty()) return reception.slip != kNoHeaderSlip;
  if (reception.answers(request)) return true;
  if (mode == Mode::kTcp)
    return reception.raw.size() > kMbapBeforeUnit + 1 && reception.raw[kMbapBeforeUnit] == sent[kMbapBeforeUnit];
  if (mode == Mode::kAscii) return same_bytes(reception.raw.view().first(3), sent.first(3));
  return reception.raw[0] == sent[0] && (reception.raw[1] & ~kExceptionBit) == sent[1];
}

// Returns what was received, without the echo.
Reception first_probe(Master& master, Bytes request, std::optional<Duration> timeout = {}) {
  const WireBytes sent = master.transport.frame(request).bytes;
  Reception reception = master.transport.send(request, Expecting::kReply, timeout);
  // The reply to a loopback repeats its request.
  if (master.link.has_virtual_time() || Function{request[0]} == Function::kDiagnostics ||
      master.line.mode == Mode::kTcp || !is_an_echo(reception, sent))
    return reception;
  master.transport.wire().expect_echo();
  master.notes.add("the adapter echoes what it sends; the echo is removed from every reply");
  if (reception.raw.size() == sent.size()) master.transport.wait(std::min<Duration>(master.timing.timeout(), 1s));
  return master.transport.send(request, Expecting::kReply);
}

std::string advice_after(const Master& master, const Reception& last_noise) {
  if (last_noise.is_gateway_silence) {
    return ": the gateway reports that the device behind it does not reply (exception 0B). Check the unit (--unit), "
           "and the gateway's serial settings and wiring";
  }
  if (last_noise.was_closed) {
    return fmt::format(
        ": {}. Check the unit (--unit), whether the device needs --rtu-over-tcp, and whether it accepts only one "
        "connection and another client is using that",
        last_noise.damage);
  }
  if (last_noise.is_line_fault || !last_noise.slip.empty()) return ": something comes back, but " + last_noise.damage;
  const std::string noise = to_hex(last_noise.raw.view().first(std::min<std::size_t>(last_noise.raw.size(), 12)));
  if (master.link.has_virtual_time() || master.link.boot_time() > 0s) {
    return fmt::format("{}. Check the unit (--unit) and the mode (--mode), and that {}",
                       noise.empty() ? "" : ", only " + noise,
                       master.link.has_virtual_time()
                           ? "the firmware's adapter passes each byte on unchanged"
                           : "the command opens {port} or serves {tcp_port}; --boot gives it longer to start");
  }
  if (master.line.mode == Mode::kTcp) {
    return fmt::format(
        "{}. Check the unit (if this is not a gateway, try --unit 255 or --unit 0), and whether the device needs "
        "--rtu-over-tcp or --connect-delay",
        noise.empty() ? "" : ", only " + noise);
  }
  return fmt::format(
      "{}. Check the unit (--unit), the baud rate (--baud), the parity (--parity), the stop bits (--stop-bits), the "
      "mode "
      "(--mode), and the wiring and power: on RS-485, try swapping A and B. 'mbconform scan' searches the settings",
      noise.empty() ? "" : fmt::format(", only bytes that are not a valid frame ({})", noise));
}

// On virtual time this costs nothing, and nobody else is on the line.
std::optional<Unit> unit_that_answers(Master& master, Bytes request) {
  if (!master.link.has_virtual_time() || !master.guard.is_disposable()) return std::nullopt;
  for (Unit unit{1}; unit.value <= kLastStandardUnit.value && master.background.crashes().empty(); ++unit.value) {
    if (master.transport.send(unit, request, Expecting::kReply).is_frame()) return unit;
  }
  return std::nullopt;
}

LinkError no_contact(Master& master, Bytes request, const Reception& last_noise) {
  const std::string start = fmt::format("no reply from unit {} {} {}", master.transport.unit().value,
                                        master.line.mode == Mode::kTcp ? "over" : "at", master.line.text());
  if (const std::optional<Unit> unit = unit_that_answers(master, request)) {
    return LinkError{
        fmt::format("{0}, but the firmware answers as unit {1}. Run it with --unit {1}", start, unit->value)};
  }
  const std::optional<AdapterFault> fault = master.link.adapter_fault();
  if (!fault) return LinkError{start + advice_after(master, last_noise)};
  if (fault->explains_its_crashes) master.background.keep_first_crashes(0);
  return LinkError{fmt::format("{}. {}", start, fault->advice)};
}

// Tries reads until the device answers one, and makes that the probe.
class ContactSearch {
 public:
  explicit ContactSearch(Master& master)
      : master_{master},
        start_{master.link.now()},
        is_a_connection_{Connection::is_a_connection(master.link, master.line.mode)},
        likely_{probe_candidates(master)},
        further_{further_candidates(master)} {
    // Even a refusal shows that the device is there.
    if (likely_.empty() && !further_.empty()) likely_.push_back(further_.back());
    if (likely_.empty()) {
      throw CheckUndecided{
          "the device cannot be looked for, since every suitable read includes an address that must not be read"};
    }
  }

  bool try_likely_reads() {
    constexpr std::size_t kMostTries = 20;
    const Duration time = is_a_connection_ ? 6500ms : 8200ms;
    Duration last_try{};
    for (std::size_t tries = 0;
         (elapsed() + last_try < time && tries < kMostTries) || elapsed() < master_.link.boot_time(); ++tries) {
      const Instant try_start = master_.link.now();
      // A server may ignore a connection for its first seconds, so these tries share one.
      master_.transport.connection().keep();
      if (try_read(likely_[tries % likely_.size()], std::nullopt)) return true;
      last_try = std::min(master_.link.now() - try_start, master_.timing.extended_timeout());
      // A refused connection, or a gateway's word, comes at once. The device may still be starting.
      if (last_try < 100ms) master_.transport.wait(250ms);
    }
    return false;
  }

  // Each gets a new connection, since the last read may have left the old one hanging.
  bool try_other_starts() {
    std::vector<Pdu> reads = further_;
    if (is_a_connection_) reads.insert(reads.end(), likely_.begin(), likely_.end());
    for (const Pdu& request : reads) {
      if (!is_a_connection_ && elapsed() > 9500ms) break;
      master_.transport.connection().renew();
      if (try_read(request, std::min<Duration>(master_.timing.timeout(), 250ms))) return true;
    }
    return false;
  }

  [[nodiscard]] Bytes likeliest_read() const { return likely_.front(); }
  [[nodiscard]] bool has_missed() const { return has_missed_; }
  [[nodiscard]] const Reception& noise() const { return noise_; }

 private:
  [[nodiscard]] Duration elapsed() const { return master_.link.now() - start_; }

  bool try_read(const Pdu& request, std::optional<Duration> timeout) {
    const Reception reception = first_probe(master_, request, timeout);
    if (!is_from_a_device(master_, reception, request)) {
      if ((!reception.raw.empty() && !reception.is_silence()) || reception.was_closed || reception.is_gateway_silence)
        noise_ = reception;
      has_missed_ = true;
      return false;
    }
    // It may be a late reply to an earlier try.
    const auto is_answered = [&](const Pdu& one) {
      return !reception.pdu.empty() && one[0] == (reception.pdu[0] & ~kExceptionBit);
    };
    const auto earlier = std::find_if(likely_.begin(), likely_.end(), is_answered);
    master_.model.probe = is_answered(request) || earlier == likely_.end() ? request : *earlier;
    if (!master_.model.profile.line.reply_limit) master_.timing.allow_for_latency(reception.latency);
    return true;
  }

  Master& master_;
  Instant start_;
  bool is_a_connection_;
  std::vector<Pdu> likely_;
  std::vector<Pdu> further_;
  Reception noise_;
  bool has_missed_ = false;
};

}  // namespace

void listen_to_the_bus(Master& master) {
  // Few masters poll more rarely. One that does is noticed when it first sends.
  constexpr Duration kListeningTime = 1050ms;
  if (!master.link.has_virtual_time() && master.line.mode != Mode::kTcp) master.transport.wait(kListeningTime);
}

bool is_an_echo(const Reception& reception, Bytes sent) {
  const Bytes first_bytes = reception.raw.view().first(std::min(reception.raw.size(), kMostStrayBytes + sent.size()));
  return contains_bytes(first_bytes, sent);
}

bool try_contact(Master& master, Bytes request) {
  return is_from_a_device(master, first_probe(master, request), request);
}

void make_contact(Master& master) {
  ContactSearch search{master};
  listen_to_the_bus(master);
  if (!search.try_likely_reads() && !search.try_other_starts())
    throw no_contact(master, search.likeliest_read(), search.noise());
  if (search.has_missed()) {
    find_connect_delay(master);
    measure_latency(master);
  }

  if (!master.link.has_virtual_time()) find_pause(master);
}

void improve_probe(Master& master) {
  for (const Pdu& candidate : probe_candidates(master)) {
    if (master.session.ask(candidate).is_served() && master.session.would_pass(candidate)) {
      master.model.probe = candidate;
      return;
    }
  }
}

}  // namespace mbconform
