#include "conformance/verdict/evidence.h"

#include <fmt/format.h>

#include "core/framing/mbap.h"
#include "core/model/decision.h"
#include "core/model/secrets.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kBeforeWrittenData = 4;

bool shows_a_secret(Bytes wire, Mode mode, const std::vector<std::uint16_t>& secrets) {
  return std::any_of(secrets.begin(), secrets.end(), [&](std::uint16_t secret) {
    const std::string digits = fmt::format("{:04X}", secret);
    const ByteString bytes = mode == Mode::kAscii ? ByteString{digits.begin(), digits.end()}
                                                  : ByteString{high_byte(secret), low_byte(secret)};
    return contains_bytes(wire, bytes);
  });
}

// The secret items among those that an extent names, by offset.
std::vector<std::size_t> secret_offsets(const Profile& profile, Function function, std::optional<Extent> extent) {
  std::vector<std::size_t> offsets;
  const auto table = facts_of(function).table;
  if (!extent || !table) return offsets;
  const AddressRange range = AddressRange{extent->start, Address{0xFFFF}}.head(extent->quantity);
  for (const Segment& segment : profile.map(*table).overlapping(range)) {
    if (!profile.entry(segment).is_secret) continue;
    for (const Address address : segment.range.overlap(range).value_or(range))
      offsets.push_back(range.offset_of(address));
  }
  return offsets;
}

}  // namespace

void Evidence::add(const TxSegment& segment, Bytes request, AnswerSet expected, Duration wait,
                   const Reception& reception, Instant sent_at) {
  Item& item = ring_[next_];
  next_ = (next_ + 1) % ring_.size();
  count_ = std::min(count_ + 1, ring_.size());
  item.sent.assign(segment.bytes.view().begin(), segment.bytes.view().end());
  item.request.assign(request.begin(), request.end());
  item.meaning = segment.meaning;
  item.expected = expected;
  item.wait = wait;
  item.kind = reception.kind;
  item.received.assign(reception.raw.view().begin(), reception.raw.view().end());
  item.reply.assign(reception.pdu.view().begin(), reception.pdu.view().end());
  item.secrets = secret_values(profile_, belief_);
  item.damage = reception.damage;
  item.latency = reception.latency;
  item.sent_at = sent_at;
  item.wrong = {0, expected == AnswerSet{Answer::silence()} ? reception.raw.size() : 0};
  // The reply to an unanswered request may turn up during the next few.
  item.may_hold_late_secret = late_secret_window_ > 0;
  if (late_secret_window_ > 0) --late_secret_window_;
  if (reception.kind != Reception::Kind::kFrame && is_secret(request)) late_secret_window_ = 3;
}

void Evidence::keep_last_and_its_cause() {
  constexpr std::size_t kMostKept = 4;
  const auto at = [&](std::size_t age) -> const Item& {
    return ring_[(next_ + ring_.size() - 1 - age) % ring_.size()];
  };
  const auto is_odd = [&](const Item& item) {
    return !item.meaning.empty() || item.kind != Reception::Kind::kFrame || item.request.empty() ||
           parse_request(profile_, item.request).fit != Fit::kExact;
  };
  // Whatever came just before a lost request may have caused that.
  std::size_t kept = count_ > 1 && at(0).kind == Reception::Kind::kSilence ? 2 : 1;
  while (kept < std::min(count_, kMostKept) && is_odd(at(kept))) ++kept;
  keep_last(kept);
}

bool Evidence::is_secret(Bytes request) const {
  if (request.empty()) return false;
  const Request parsed = parse_request(profile_, request);
  return !secret_offsets(profile_, parsed.function, read_extent(parsed)).empty() ||
         !secret_offsets(profile_, parsed.function, write_extent(parsed)).empty();
}

std::vector<ExchangeRecord> Evidence::records(std::size_t most) const {
  std::vector<ExchangeRecord> records;
  for (std::size_t age = std::min(most, count_); age > 0; --age) {
    records.push_back(record_of(ring_[(next_ + ring_.size() - age) % ring_.size()]));
  }
  return records;
}

ExchangeRecord Evidence::record_of_request(const TxSegment& segment, Bytes request) const {
  return record_of({.sent = copy_of(segment.bytes),
                    .request = copy_of(request),
                    .meaning = segment.meaning,
                    .secrets = secret_values(profile_, belief_)});
}

// Nothing says which request they are for, so any of their data may be a secret.
RecordedBytes Evidence::record_of_unasked(Bytes received) const {
  RecordedBytes bytes{received.begin(), received.end()};
  if (!profile_.secret_cells.empty()) std::fill(bytes.begin(), bytes.end(), std::nullopt);
  return bytes;
}

ExchangeRecord Evidence::record_of(const Item& item) const {
  const bool is_plain = item.meaning.empty() && !item.request.empty();
  ExchangeRecord record{.sent = {item.sent.begin(), item.sent.end()},
                        .sent_meaning = is_plain ? describe(parse_request(profile_, item.request)) : item.meaning,
                        .expected = item.expected == AnswerSet{Answer::silence()}
                                        ? "silence for " + duration_text(item.wait)
                                        : describe(item.expected),
                        .received = {item.received.begin(), item.received.end()},
                        .received_meaning = "nothing in " + duration_text(item.wait),
                        .wrong = item.wrong,
                        .sent_at = item.sent_at};
  if (item.kind != Reception::Kind::kSilence) {
    record.latency = item.latency;
    record.received_meaning = item.kind == Reception::Kind::kFrame ? describe(Answer::of(item.reply)) : item.damage;
  }
  if (item.kind == Reception::Kind::kSilence && !item.damage.empty()) record.received_meaning = item.damage;
  if (is_secret(item.request) || item.may_hold_late_secret) mask_secrets(item, record);
  if (!profile_.secret_cells.empty() && !item.request.empty()) mask_strayed_secrets(item, record);
  // A broadcast or a damaged frame does not come with its request.
  if (item.request.empty() && shows_a_secret(item.sent, mode_, item.secrets))
    hide(record.sent, mode_, kBeforeWrittenData);
  // It may be another master's login.
  const bool is_a_plain_reply =
      item.kind == Reception::Kind::kFrame && !item.request.empty() && item.reply[0] == item.request[0];
  if (!is_a_plain_reply && shows_a_secret(item.received, mode_, item.secrets)) {
    hide(record.received, mode_, 2);
    record.received_meaning = "bytes that may hold a secret";
  }
  return record;
}

// A faulty device may show a secret at another address, from which a write may then carry it back.
void Evidence::mask_strayed_secrets(const Item& item, ExchangeRecord& record) const {
  const auto holds_a_secret = [&](Bytes data) {
    for (std::size_t from_end = 2; from_end <= data.size(); from_end += 2) {
      if (is_near_a_secret(item.secrets, word_at(data.last(from_end), 0))) return true;
    }
    return false;
  };
  const Request request = parse_request(profile_, item.request);
  if (holds_bits(facts_of(request.function).table.value_or(Table::kCoils))) return;
  if (write_extent(request) && item.request.size() > 3 && holds_a_secret(Bytes{item.request}.subspan(3))) {
    hide(record.sent, mode_, kBeforeWrittenData);
    hide(record.received, mode_, kBeforeWrittenData);
  }
  // What should have been refused may be a secret that we do not know.
  if (read_extent(request) && Answer::of(item.reply).is_served() &&
      (!item.expected.contains(Answer::served()) || holds_a_secret(item.reply))) {
    hide(record.received, mode_, kBeforeReadData);
  }
}

void Evidence::mask_secrets(const Item& item, ExchangeRecord& record) const {
  if (item.kind == Reception::Kind::kDamaged) record.received_meaning = "a damaged frame";
  const Request request = item.request.empty() ? Request{} : parse_request(profile_, item.request);
  if (!secret_offsets(profile_, request.function, write_extent(request)).empty()) {
    hide(record.sent, mode_, kBeforeWrittenData);
  }
  const auto has_length = [&](std::size_t binary) {
    return item.kind == Reception::Kind::kFrame &&
           item.received.size() ==
               std::array{binary + 2, 2 * binary + 5, binary + kMbapBeforeUnit}[static_cast<std::size_t>(mode_)];
  };
  if (Answer::of(item.reply).is_refusal() && has_length(kBeforeReadData)) return;
  const std::size_t end = kBeforeReadData + std::size_t{2} * read_extent(request).value_or(Extent{}).quantity;
  const bool is_register_read = request.function == Function::kReadHolding || request.function == Function::kReadInput;
  if (!is_register_read || item.may_hold_late_secret || !has_length(end))
    return hide(record.received, mode_, kBeforeReadData);
  for (const std::size_t offset : secret_offsets(profile_, request.function, read_extent(request))) {
    hide(record.received, mode_, kBeforeReadData + 2 * offset, kBeforeReadData + 2 * offset + 2);
  }
  hide(record.received, mode_, end);
}

}  // namespace mbconform
