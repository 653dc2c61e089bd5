#include "conformance/device/whole_values.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/model/refine.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// Tries reads, or writes of the values that are there, of parts of one run of registers.
class WholeValueSearch {
 public:
  WholeValueSearch(Master& master, Device& device, Table table, AddressRange run, bool by_writing)
      : master_{master}, device_{device}, table_{table}, run_{run}, by_writing_{by_writing} {}

  // Returns whether `address` is part of a larger value.
  bool explain(Address address) {
    for (const std::size_t size : {std::size_t{2}, std::size_t{4}, run_.count()}) {
      for (std::size_t before = std::min(size - 1, run_.offset_of(address)) + 1; before-- > 0;) {
        const AddressRange item = run_.slice(run_.offset_of(address) - before, size);
        if (size < 2 || item.count() < size || !is_whole_value(item)) continue;
        set_whole_values(master_, table_, with_like_neighbours(item), size);
        return true;
      }
    }
    if (!answer_to(AddressRange{address}).is_refusal()) return false;
    const AddressRange block = refused_singly_around(address);
    if (block.count() < 3 || !is_whole_value(block)) return false;
    set_whole_values(master_, table_, block, block.count());
    return true;
  }

 private:
  AddressRange refused_singly_around(Address address) {
    constexpr std::size_t kLongestBlock = 125;
    AddressRange block{address};
    const auto joins = [&](std::optional<Address> next) {
      return next && run_.contains(*next) && block.count() < kLongestBlock &&
             answer_to(AddressRange{*next}).is_refusal();
    };
    while (joins(block.before())) block = {block.before().value_or(address), block.last()};
    while (joins(block.after())) block = {block.first(), block.after().value_or(address)};
    return block;
  }

  Answer answer_to(AddressRange range) {
    const Function function = by_writing_ ? Function::kWriteRegisters : read_function(table_);
    if (range.count() > master_.model.profile.spec(function).limit) return Answer::silence();
    if (!by_writing_) return Answer::of(plain_exchange(master_, read_request(table_, range)));
    if (!device_.backup.try_prepare_write(table_, range, false).empty()) return Answer::silence();
    Values held;
    for (const Address address : range) held.push_back(master_.ledger.original({table_, address}).value_or(0));
    return Answer::of(plain_exchange(master_, write_request(function, range.first(), held)));
  }

  // It is served whole. Its last register is refused alone, and so is either its first, or a range that begins there.
  bool is_whole_value(AddressRange item) {
    if (!answer_to(item).is_served() || !answer_to(item.tail(1)).is_refusal()) return false;
    if (answer_to(item.head(item.count() - 1)).is_refusal()) return true;
    const AddressRange across = run_.slice(run_.offset_of(item.last()), 2);
    return item.count() == 2 && across.count() == 2 && answer_to(across).is_refusal() &&
           answer_to(run_.slice(run_.offset_of(item.last()) + 1, 2)).is_served();
  }

  // After many in a row, the rest of the run is taken to be alike.
  AddressRange with_like_neighbours(AddressRange item) {
    constexpr std::size_t kEnough = 24;
    const std::size_t size = item.count();
    const auto is_alike = [&](std::size_t offset, std::size_t found) {
      const AddressRange other = run_.slice(offset, size);
      return found >= kEnough || (answer_to(other.tail(1)).is_refusal() && answer_to(other).is_served());
    };
    std::size_t first = run_.offset_of(item.first());
    std::size_t end = first + size;
    for (std::size_t found = 0; first >= size && is_alike(first - size, found); ++found) first -= size;
    for (std::size_t found = 0; end + size <= run_.count() && is_alike(end, found); ++found) end += size;
    return run_.slice(first, end - first);
  }

  Master& master_;
  Device& device_;
  Table table_;
  AddressRange run_;
  bool by_writing_;
};

bool explain_at(Master& master, Device& device, Cell cell, bool by_writing) {
  const Profile& profile = master.model.profile;
  const auto is_plain = [&](const Entry& entry) {
    return entry.is_readable() && entry.item_size == 1 && entry.needs.empty() &&
           (!by_writing || (entry.is_writable() && entry.level == Level::kWrite && entry.effects.empty()));
  };
  for (const AddressRange run :
       holds_bits(cell.table) ? std::vector<AddressRange>{} : profile.runs(cell.table, is_plain)) {
    if (run.contains(cell.address))
      return WholeValueSearch{master, device, cell.table, run, by_writing}.explain(cell.address);
  }
  return false;
}

bool is_a_refused_valid_request(const Violation& violation) {
  const Symptom& symptom = violation.finding.symptom;
  const bool was_valid = !symptom.situation || symptom.situation == Situation::kUnsupportedFunction ||
                         symptom.situation == Situation::kUnlistedValue;
  return symptom.kind == FindingKind::kWrongAnswer && was_valid && !violation.request.empty() &&
         AnswerSet{kIllegalAddress, kIllegalValue, kDeviceFailure}.contains(symptom.answer);
}

}  // namespace

void set_whole_values(Master& master, Table table, AddressRange range, std::size_t size) {
  Profile& profile = master.model.profile;
  // One entry for all of them, since a value may not span two.
  Entry entry = profile.entry({table, range.first()});
  entry.item_size = static_cast<std::uint16_t>(size);
  entry.item_size_was_found = true;
  profile.map(table).assign(range, profile.add(std::move(entry)));
  master.background.forget_violations([&](const Violation& violation) {
    if (violation.kind() != FindingKind::kWrongAnswer || violation.request.empty() ||
        facts_of(Function{violation.request[0]}).table != table)
      return false;
    // While the survey goes on, an address may still be thought absent.
    const auto read = read_extent(parse_request(violation.request)).value_or(Extent{}).range();
    return is_a_refused_valid_request(violation) ||
           (violation.finding.symptom.answer.is_refusal() && read && read->overlap(range));
  });
}

bool recognise_whole_values(Master& master, Device& device, Cell cell) {
  return explain_at(master, device, cell, false);
}

bool recognise_whole_values(Master& master, Device& device, const Violation& violation) {
  if (!is_a_refused_valid_request(violation)) return false;
  const Request request = parse_request(violation.request);
  const std::optional<Table> table = facts_of(request.function).table;
  for (const bool by_writing : {false, true}) {
    const auto range = (by_writing ? write_extent(request) : read_extent(request)).value_or(Extent{}).range();
    if (table && range &&
        (explain_at(master, device, {*table, range->first()}, by_writing) ||
         (range->count() > 1 && explain_at(master, device, {*table, range->last()}, by_writing))))
      return true;
  }
  return false;
}

std::optional<Violation> whole_values_warning(const Profile& profile) {
  constexpr std::size_t kMostNamed = 8;
  std::vector<std::string> found;
  for (const Table table : {Table::kHolding, Table::kInput}) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      if (!entry.item_size_was_found || !entry.is_present() || found.size() == kMostNamed) continue;
      found.push_back(fmt::format("{} {} only {} (item_size: {})", name_of(table), describe(segment.range),
                                  entry.item_size == 2 ? "in pairs" : fmt::format("as a block of {}", entry.item_size),
                                  entry.item_size));
    }
  }
  if (found.empty()) return std::nullopt;
  return Violation{make_finding(
      {FindingKind::kNamedRule, "whole values only"},
      {"A request may name any range of registers that exist.", "Application Protocol V1.1b3, 6.3, 6.4 and 6.12"},
      fmt::format("the device refuses part of a value, and takes {}. The run has adapted to that. To state it in a "
                  "profile, use the key item_size",
                  fmt::join(found, ", ")),
      Severity::kWarn)};
}

}  // namespace mbconform
