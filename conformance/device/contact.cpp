#include "conformance/device/contact.h"

#include <fmt/core.h>

#include "conformance/device/pace.h"
#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

// For each table, a read from the middle of its longest open run; that exists whichever the address base is.
std::vector<Pdu> probe_candidates(const Profile& profile) {
  std::vector<Pdu> certain;
  std::vector<Pdu> guessed;
  for (const Table table : {Table::kHolding, Table::kInput, Table::kCoils, Table::kDiscrete}) {
    if (!profile.may_support(read_function(table))) continue;
    const std::vector<AddressRange> runs = profile.runs(table, [](const Entry& entry) {
      return entry.is_present() && entry.needs.empty() && !entry.is_secret && entry.item_size == 1;
    });
    if (runs.empty()) {
      guessed.push_back(read_request({table, Address{0}}));
      continue;
    }
    const AddressRange longest = *std::max_element(
        runs.begin(), runs.end(), [](AddressRange a, AddressRange b) { return a.count() < b.count(); });
    const bool may_shift = profile.address_base_is_unstated;
    certain.push_back(read_request({table, longest.at(may_shift ? (longest.count() - 1) / 2 : 0)}));
  }
  certain.insert(certain.end(), guessed.begin(), guessed.end());
  if (profile.diagnostic(Action::kLoopback) != nullptr)
    certain.push_back(sub_function_request(Function::kDiagnostics, 0, 0xA537));
  // Even a refusal shows that the device is there.
  if (certain.empty()) certain.push_back(read_request({Table::kHolding, Address{0}}));
  return certain;
}

// Bytes that begin with our unit and function are the device's own, however damaged the rest is.
bool is_from_a_device(const Reception& reception, Bytes sent, Mode mode) {
  if (reception.kind != Reception::Kind::kDamaged) return reception.kind == Reception::Kind::kFrame;
  if (reception.raw.size() < 3 || reception.is_line_fault) return false;
  if (mode == Mode::kTcp)
    return reception.raw.size() > kMbapBeforeUnit + 1 && reception.raw[kMbapBeforeUnit] == sent[kMbapBeforeUnit];
  if (mode == Mode::kAscii) return same_bytes(reception.raw.view().first(3), sent.first(3));
  return reception.raw[0] == sent[0] && (reception.raw[1] & ~kExceptionBit) == sent[1];
}

// Returns what was heard, without the echo.
Reception first_probe(Session& session, Bytes request) {
  const WireBytes sent = session.piece(session.unit(), request).bytes;
  Reception reception = session.peek(session.unit(), request, true);
  // The reply to a loopback repeats its request.
  if (session.link.has_virtual_time() || Function{request[0]} == Function::kDiagnostics ||
      session.line.mode == Mode::kTcp || !is_an_echo(reception, sent))
    return reception;
  session.wire.expect_echo();
  session.notes.emplace_back("the adapter echoes what it sends; the echo is removed from every reply");
  if (reception.raw.size() == sent.size()) session.wait(std::min<Duration>(session.timeout(), 1s));
  return session.peek(session.unit(), request, true);
}

std::string advice_after(const Session& session, const Reception& last_noise) {
  if (last_noise.is_line_fault) return ": something comes back, but " + last_noise.damage;
  const std::string noise = to_hex(last_noise.raw.view().first(std::min<std::size_t>(last_noise.raw.size(), 12)));
  if (session.link.has_virtual_time() || session.link.boot_time() > 0s) {
    return fmt::format(
        "{}. Check the unit (--unit) and the mode (--mode), and that {}", noise.empty() ? "" : ", only " + noise,
        session.link.has_virtual_time() ? "the firmware's adapter passes each byte on and gives its next deadline"
                                        : "the command opens {port}; --boot gives it longer to start");
  }
  if (session.line.mode == Mode::kTcp) {
    return fmt::format(
        "{}. Check the unit (--unit; a server of its own may want 255), and whether it takes --rtu-over-tcp",
        noise.empty() ? "" : ", only " + noise);
  }
  return fmt::format(
      "{}. Check the unit (--unit), the baud rate (--baud), the parity (--parity), the stop bits (--stop-bits), the "
      "mode "
      "(--mode), and the wiring and power: on RS-485, try swapping A and B. 'mbconform scan' searches the settings",
      noise.empty() ? "" : fmt::format(", only bytes that make no frame ({})", noise));
}

}  // namespace

void listen_to_the_bus(Session& session) {
  // Few masters poll more rarely. One that does is noticed when it first sends.
  constexpr Duration kListeningTime = 1050ms;
  if (!session.link.has_virtual_time() && session.line.mode != Mode::kTcp) session.wait(kListeningTime);
}

bool is_an_echo(const Reception& reception, Bytes sent) {
  const Bytes start = reception.raw.view().first(std::min(reception.raw.size(), kMostStrayBytes + sent.size()));
  return contains_bytes(start, sent);
}

bool try_contact(Session& session, Bytes request) {
  return is_from_a_device(first_probe(session, request), session.piece(session.unit(), request).bytes,
                          session.line.mode);
}

void make_contact(Session& session) {
  const std::vector<Pdu> candidates = probe_candidates(session.profile);
  const Instant start = session.now();
  listen_to_the_bus(session);
  Reception noise;
  Duration last_try{};
  for (std::size_t tries = 0;
       (session.now() - start + last_try < 9500ms && tries < 20) || session.now() - start < session.link.boot_time();
       ++tries) {
    const Instant try_start = session.now();
    const Pdu& request = candidates[tries % candidates.size()];
    const Reception reception = first_probe(session, request);
    last_try = std::min(session.now() - try_start, session.extended_timeout());
    if (!is_from_a_device(reception, session.piece(session.unit(), request).bytes, session.line.mode)) {
      if (!reception.raw.empty()) noise = reception;
      continue;
    }
    const auto is_answered = [&](const Pdu& one) {
      return !reception.pdu.empty() && one[0] == (reception.pdu[0] & ~kExceptionBit);
    };
    const auto answered = std::find_if(candidates.begin(), candidates.end(), is_answered);
    session.probe = answered != candidates.end() ? *answered : request;
    if (!session.profile.line.reply_limit) session.allow_for(reception.latency);
    if (tries > 0) measure_latency(session);
    if (!session.link.has_virtual_time()) find_pause(session);
    return;
  }
  throw LinkError{fmt::format("no reply from unit {} at {}{}", session.unit().value, session.line.text(),
                              advice_after(session, noise))};
}

void improve_probe(Session& session) {
  for (const Pdu& candidate : probe_candidates(session.profile)) {
    const std::size_t findings = session.set_aside.size();
    if (session.try_ask(candidate).is_served() && session.set_aside.size() == findings) {
      session.probe = candidate;
      return;
    }
  }
}

}  // namespace mbconform
