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
bool is_from_a_device(const Heard& heard, Bytes sent, Mode mode) {
  if (heard.kind != Heard::Kind::kDamaged) return heard.kind == Heard::Kind::kFrame;
  if (heard.raw.size() < 3 || heard.is_the_benchs) return false;
  if (mode == Mode::kTcp)
    return heard.raw.size() > kMbapBeforeUnit + 1 && heard.raw[kMbapBeforeUnit] == sent[kMbapBeforeUnit];
  if (mode == Mode::kAscii) return same_bytes(heard.raw.view().first(3), sent.first(3));
  return heard.raw[0] == sent[0] && (heard.raw[1] & ~kExceptionBit) == sent[1];
}

// Returns what was heard, without the echo.
Heard first_words(Session& session, Bytes request) {
  const WireBytes sent = session.piece(session.unit(), request).bytes;
  Heard heard = session.peek(session.unit(), request, true);
  // The reply to a loopback repeats its request.
  if (session.link.is_exact() || Function{request[0]} == Function::kDiagnostics || session.line.mode == Mode::kTcp ||
      !is_an_echo(heard, sent))
    return heard;
  session.wire.expect_echo();
  session.notes.emplace_back("the adapter echoes what it sends; the echo is removed from every reply");
  if (heard.raw.size() == sent.size()) session.wait(std::min<Duration>(session.timeout(), 1s));
  return session.peek(session.unit(), request, true);
}

std::string advice_after(const Session& session, const Heard& last_noise) {
  if (last_noise.is_the_benchs) return ": something comes back, but " + last_noise.damage;
  const std::string noise = to_hex(last_noise.raw.view().first(std::min<std::size_t>(last_noise.raw.size(), 12)));
  if (session.link.is_exact() || session.link.boot_time() > 0s) {
    return fmt::format(
        "{}. Check the unit (--unit) and the mode (--mode), and that {}", noise.empty() ? "" : ", only " + noise,
        session.link.is_exact() ? "the firmware's adapter passes each byte on and gives its next deadline"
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
  if (!session.link.is_exact() && session.line.mode != Mode::kTcp) session.wait(kListeningTime);
}

bool is_an_echo(const Heard& heard, Bytes sent) {
  const Bytes start = heard.raw.view().first(std::min(heard.raw.size(), kMostGlitches + sent.size()));
  return std::search(start.begin(), start.end(), sent.begin(), sent.end()) != start.end();
}

bool try_contact(Session& session, Bytes request) {
  return is_from_a_device(first_words(session, request), session.piece(session.unit(), request).bytes,
                          session.line.mode);
}

void make_contact(Session& session) {
  const std::vector<Pdu> candidates = probe_candidates(session.profile);
  const Instant start = session.now();
  listen_to_the_bus(session);
  Heard noise;
  Duration last_try{};
  for (std::size_t tries = 0;
       (session.now() - start + last_try < 9500ms && tries < 20) || session.now() - start < session.link.boot_time();
       ++tries) {
    const Instant try_start = session.now();
    const Pdu& request = candidates[tries % candidates.size()];
    const Heard heard = first_words(session, request);
    last_try = std::min(session.now() - try_start, session.extended_timeout());
    if (!is_from_a_device(heard, session.piece(session.unit(), request).bytes, session.line.mode)) {
      if (!heard.raw.empty()) noise = heard;
      continue;
    }
    const auto is_answered = [&](const Pdu& one) {
      return !heard.pdu.empty() && one[0] == (heard.pdu[0] & ~kExceptionBit);
    };
    const auto answered = std::find_if(candidates.begin(), candidates.end(), is_answered);
    session.probe = answered != candidates.end() ? *answered : request;
    if (!session.profile.line.reply_limit) session.allow_for(heard.latency);
    if (tries > 0) measure_latency(session);
    if (!session.link.is_exact()) find_pause(session);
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
