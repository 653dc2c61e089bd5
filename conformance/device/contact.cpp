#include "conformance/device/contact.h"

#include <fmt/core.h>

#include "core/base/hex.h"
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
  if (heard.raw.size() < 3) return false;
  if (mode == Mode::kAscii) return same_bytes(heard.raw.view().first(3), sent.first(3));
  return heard.raw[0] == sent[0] && (heard.raw[1] & ~kExceptionBit) == sent[1];
}

bool begins_with(Bytes bytes, Bytes start) {
  return bytes.size() >= start.size() && same_bytes(bytes.first(start.size()), start);
}

}  // namespace

void make_contact(Session& session) {
  const std::vector<Pdu> candidates = probe_candidates(session.profile);
  const Instant start = session.now();
  std::string noise;
  bool has_echo = false;
  Duration longest_try{};
  for (std::size_t tries = 0; session.now() - start + longest_try < 9s && tries < 20; ++tries) {
    const Instant try_start = session.now();
    const Pdu& request = candidates[tries % candidates.size()];
    const WireBytes sent = session.piece(session.unit(), request).bytes;
    const Heard heard = session.peek(session.unit(), request, true);
    longest_try = std::max(longest_try, session.now() - try_start);
    // No reply to a read repeats its request, but the reply to a loopback does.
    if (!has_echo && static_cast<Function>(request[0]) != Function::kDiagnostics && begins_with(heard.raw, sent) &&
        !session.link.is_exact()) {
      has_echo = true;
      session.wire.expect_echo();
      session.notes.emplace_back("the adapter echoes what it sends; the echo is removed from every reply");
      session.wait(std::min<Duration>(session.timeout(), 1s));
    } else if (is_from_a_device(heard, sent, session.line.mode)) {
      session.probe = request;
      if (!session.profile.line.reply_limit) session.allow_for(heard.latency);
      if (tries > 0) session.await_device(0s);  // That may have been the late reply to an earlier try.
      return;
    } else if (heard.kind == Heard::Kind::kDamaged) {
      noise = to_hex(heard.raw.view().first(std::min<std::size_t>(heard.raw.size(), 12)));
    }
  }
  throw LinkError{fmt::format(
      "no reply from unit {} at {}{}. Check the unit (--unit), the baud rate (--baud), the parity (--parity), the mode "
      "(--mode), and the wiring and power: on RS-485, try swapping A and B",
      session.unit().value, session.line.text(),
      noise.empty() ? "" : fmt::format(", only bytes that make no frame ({})", noise))};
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
