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
  if (!reception.is_damaged()) return reception.is_frame();
  if (reception.raw.size() < 3 || reception.is_line_fault) return false;
  if (mode == Mode::kTcp)
    return reception.raw.size() > kMbapBeforeUnit + 1 && reception.raw[kMbapBeforeUnit] == sent[kMbapBeforeUnit];
  if (mode == Mode::kAscii) return same_bytes(reception.raw.view().first(3), sent.first(3));
  return reception.raw[0] == sent[0] && (reception.raw[1] & ~kExceptionBit) == sent[1];
}

// Returns what was received, without the echo.
Reception first_probe(Master& master, Bytes request) {
  const WireBytes sent = master.transport.frame(request).bytes;
  Reception reception = master.transport.send(request, Expecting::kReply);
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
  if (last_noise.is_line_fault) return ": something comes back, but " + last_noise.damage;
  const std::string noise = to_hex(last_noise.raw.view().first(std::min<std::size_t>(last_noise.raw.size(), 12)));
  if (master.link.has_virtual_time() || master.link.boot_time() > 0s) {
    return fmt::format(
        "{}. Check the unit (--unit) and the mode (--mode), and that {}", noise.empty() ? "" : ", only " + noise,
        master.link.has_virtual_time() ? "the firmware's adapter passes each byte on and gives its next deadline"
                                       : "the command opens {port}; --boot gives it longer to start");
  }
  if (master.line.mode == Mode::kTcp) {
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

void listen_to_the_bus(Master& master) {
  // Few masters poll more rarely. One that does is noticed when it first sends.
  constexpr Duration kListeningTime = 1050ms;
  if (!master.link.has_virtual_time() && master.line.mode != Mode::kTcp) master.transport.wait(kListeningTime);
}

bool is_an_echo(const Reception& reception, Bytes sent) {
  const Bytes start = reception.raw.view().first(std::min(reception.raw.size(), kMostStrayBytes + sent.size()));
  return contains_bytes(start, sent);
}

bool try_contact(Master& master, Bytes request) {
  return is_from_a_device(first_probe(master, request), master.transport.frame(request).bytes, master.line.mode);
}

void make_contact(Master& master) {
  const std::vector<Pdu> candidates = probe_candidates(master.model.profile);
  const Instant start = master.link.now();
  listen_to_the_bus(master);
  Reception noise;
  Duration last_try{};
  for (std::size_t tries = 0; (master.link.now() - start + last_try < 9500ms && tries < 20) ||
                              master.link.now() - start < master.link.boot_time();
       ++tries) {
    const Instant try_start = master.link.now();
    const Pdu& request = candidates[tries % candidates.size()];
    const Reception reception = first_probe(master, request);
    last_try = std::min(master.link.now() - try_start, master.timing.extended_timeout());
    if (!is_from_a_device(reception, master.transport.frame(request).bytes, master.line.mode)) {
      if (!reception.raw.empty()) noise = reception;
      continue;
    }
    const auto is_answered = [&](const Pdu& one) {
      return !reception.pdu.empty() && one[0] == (reception.pdu[0] & ~kExceptionBit);
    };
    const auto answered = std::find_if(candidates.begin(), candidates.end(), is_answered);
    master.model.probe = answered != candidates.end() ? *answered : request;
    if (!master.model.profile.line.reply_limit) master.timing.allow_for_latency(reception.latency);
    if (tries > 0) measure_latency(master);
    if (!master.link.has_virtual_time()) find_pause(master);
    return;
  }
  throw LinkError{fmt::format("no reply from unit {} at {}{}", master.transport.unit().value, master.line.text(),
                              advice_after(master, noise))};
}

void improve_probe(Master& master) {
  for (const Pdu& candidate : probe_candidates(master.model.profile)) {
    const std::size_t findings = master.background.violation_count();
    if (master.session.ask(candidate).is_served() && master.background.violation_count() == findings) {
      master.model.probe = candidate;
      return;
    }
  }
}

}  // namespace mbconform
