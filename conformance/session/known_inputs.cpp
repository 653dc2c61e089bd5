#include "conformance/session/known_inputs.h"

#include <fmt/format.h>

#include "core/base/random.h"
#include "core/model/decision.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr std::size_t kCellsOfAPage = 128;
constexpr Duration kLongestRestart = 20s;

bool may_restart_the_device(const Profile& profile, const Request& request) {
  if (const SubFunction* sub = called_sub_function(profile, request)) return sub->action == Action::kRestart;
  const auto written = write_extent(request).value_or(Extent{}).range();
  const std::optional<Table> table = facts_of(request.function).table;
  if (!written || !table) return false;
  const std::span<const Segment> segments = profile.map(*table).overlapping(*written);
  return std::any_of(segments.begin(), segments.end(), [&](const Segment& segment) {
    return profile.entry(segment).is_present() && profile.entry(segment).level > Level::kWrite;
  });
}

// The table that it reads, if it is one of functions 01 to 04.
std::optional<Table> table_read_by(const Request& request) {
  const FunctionFacts& facts = facts_of(request.function);
  return facts.layout == Layout::kRead ? facts.table : std::nullopt;
}

std::string reading_text(Table table, std::uint16_t value) {
  return holds_bits(table) ? fmt::format("{}", value) : fmt::format("{0} (0x{0:04X})", value);
}

}  // namespace

void KnownInputs::cover(Ranges ranges) {
  ranges_ = std::move(ranges);
  covers_any_ = std::any_of(ranges_.begin(), ranges_.end(), [](const auto& some) { return !some.empty(); });
  set_pages_.clear();
}

void KnownInputs::invert() {
  is_inverted_ = !is_inverted_;
  set_pages_.clear();
}

std::uint16_t KnownInputs::value_of(Cell cell) const {
  const auto word = static_cast<std::uint16_t>(Random{cell.index()}.word() ^ (is_inverted_ ? 0xFFFFU : 0U));
  if (holds_bits(cell.table)) return word & 1U;
  const Entry& entry = profile_.entry(cell);
  const std::optional<ValueRange> range = entry.should_read ? entry.should_read : entry.reads;
  return range ? static_cast<std::uint16_t>(range->low + word % (range->high - range->low + 1)) : word;
}

std::vector<int> KnownInputs::set(Table table, AddressRange range) {
  std::vector<std::uint16_t> values;
  values.reserve(range.count());
  for (const Address address : range) values.push_back(value_of({table, address}));
  std::vector<int> codes = link_.set_values({table, range.first()}, values);
  if (codes.size() != values.size()) codes.clear();
  return codes;
}

void KnownInputs::set_pages(Table table, AddressRange range) {
  const bool is_settled = settled_at_ && link_.now() >= *settled_at_;
  for (std::size_t page = range.first().value / kCellsOfAPage; page <= range.last().value / kCellsOfAPage; ++page) {
    const AddressRange cells = AddressRange::everything().slice(page * kCellsOfAPage, kCellsOfAPage);
    if (is_settled && !set_pages_.insert({table, cells.first()}).second) continue;
    for (const AddressRange known : ranges_[index_of(table)]) {
      if (const auto part = known.overlap(cells)) set(table, *part);
    }
  }
}

void KnownInputs::before(Bytes request) {
  if (!covers_any_ || request.empty()) return;
  const Request parsed = parse_request(profile_, request);
  if (const std::optional<Table> read = table_read_by(parsed)) {
    const auto range = read_extent(parsed).value_or(Extent{}).range();
    if (range && !ranges_[index_of(*read)].empty()) set_pages(*read, *range);
  } else if (may_restart_the_device(profile_, parsed)) {
    set_pages_.clear();
    settled_at_ = link_.now() + kLongestRestart;
  } else if (write_extent(parsed)) {
    // A write that lands in the wrong table most likely hits its start, which a later read then shows.
    for (const Table table : kWireTables) {
      if (!ranges_[index_of(table)].empty()) set_pages(table, ranges_[index_of(table)].front().head(1));
    }
  }
}

void KnownInputs::note_reply() {
  if (covers_any_ && !settled_at_) settled_at_ = link_.now();
}

void KnownInputs::note_restart() {
  set_pages_.clear();
  settled_at_.reset();
}

std::optional<Finding> KnownInputs::judge(const Request& request, Bytes reply) {
  if (!covers_any_ || !table_read_by(request)) return std::nullopt;
  const Table table = *table_read_by(request);
  const auto read = read_extent(request).value_or(Extent{}).range();
  if (!read || reply.size() != 2 + bytes_for_items(table, read->count())) return std::nullopt;
  for (const AddressRange known : ranges_[index_of(table)]) {
    const auto part = known.overlap(*read);
    if (!part) continue;
    for (const Address address : *part) {
      const Cell cell{table, address};
      const std::size_t index = read->offset_of(address);
      const std::uint16_t value = holds_bits(table) ? static_cast<std::uint16_t>(bit_at(reply.subspan(2), index))
                                                    : word_at(reply.subspan(2), index);
      if (value == value_of(cell)) continue;
      // If the value itself has been overwritten, that must not fail every later read.
      set_pages_.clear();
      Finding finding =
          make_finding({FindingKind::kWrongValue, fmt::format("{} {}", name_of(table), profile_.entry(cell).name)},
                       {"A read gives the values that the device holds at those addresses.",
                        "Application Protocol V1.1b3, 6.2 and 6.4"},
                       fmt::format("{}: {} reads {}, but mbc_firmware_set has made it {}", describe(request),
                                   describe(cell), reading_text(table, value), reading_text(table, value_of(cell))),
                       Severity::kFail, span_of_item(table, index));
      finding.cell = cell;
      finding.is_superficial = true;
      return finding;
    }
  }
  return std::nullopt;
}

}  // namespace mbconform
