// Cross-checks that need no knowledge of the data: different ways to read a value must agree.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/agreement.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/requests.h"

namespace mbconform {
namespace {

// The ends, unaligned starts and lengths, and some at random.
std::vector<AddressRange> subranges_of(CheckContext& context, AddressRange chunk) {
  std::vector<AddressRange> parts{chunk.tail(1),     chunk.slice(1, 9),  chunk.head(1),
                                  chunk.slice(3, 1), chunk.slice(5, 22), chunk.tail(11)};
  for (int extra = 0; extra < 6; ++extra) {
    const std::size_t count = 1 + context.random.below(40);
    parts.push_back(chunk.slice(context.random.below(chunk.count()), count));
  }
  // These cover a block of registers whole, in other company.
  for (std::size_t done = 0; done < std::min<std::size_t>(chunk.count(), 128); done += 7)
    parts.push_back(chunk.slice(done, 7));
  std::erase(parts, chunk);
  return parts;
}

void overlapping_reads(CheckContext& context, Function function) {
  const Table table = table_of(function);
  bool has_compared = false;
  const Budget budget{context, 4s};
  budget.sweep(spread(context.device.cells.chunks(table), 24), "blocks", [&](AddressRange chunk) {
    const auto whole = context.device.cells.try_read(table, chunk);
    if (!whole) return;
    for (const AddressRange part : subranges_of(context, chunk)) {
      if (has_compared && budget.is_spent()) return;
      const auto first = whole->begin() + static_cast<std::ptrdiff_t>(chunk.offset_of(part.first()));
      context.step([&] {
        expect_agreement(context, cell_namer(context.profile, table, part),
                         view_by_reading(context, table, chunk, part), view_by_reading(context, table, part, part),
                         Values(first, first + static_cast<std::ptrdiff_t>(part.count())));
      });
      has_compared = true;
    }
  });
  if (!has_compared) throw CheckSkipped{"no two neighbouring addresses of this table can be read"};
}

void same_data(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const Table other = context.profile.stored({table, {}}).table;
  require_function(context, read_function(other));
  Budget{context, 4s}.sweep(context.device.cells.chunks(table), "blocks", [&](AddressRange chunk) {
    expect_agreement(context, cell_namer(context.profile, table, chunk), view_by_reading(context, other, chunk, chunk),
                     view_by_reading(context, table, chunk, chunk));
  });
}

void status_shows_coils(CheckContext& context, Function function) {
  require_function(context, Function::kReadCoils);
  const Address first = context.profile.exception_status_coils.value_or(Address{});
  const AddressRange coils{first, first.plus(7).value_or(first)};
  if (!context.device.cells.try_read(Table::kCoils, coils))
    throw CheckSkipped{"the device is not configured with the status coils"};
  const View status{"the exception status", [&]() -> std::optional<Values> {
                      const Response response = context.session.ask(bare_request(function));
                      if (!response.is_served()) return std::nullopt;
                      Values bits;
                      for (std::size_t bit = 0; bit < coils.count(); ++bit)
                        bits.push_back(item_at(Table::kCoils, response.pdu.view().subspan(1), bit));
                      return bits;
                    }};
  expect_agreement(context, cell_namer(context.profile, Table::kCoils, coils),
                   view_by_reading(context, Table::kCoils, coils, coils), status);
}

// Whether the table at `offset` further on is the same as at `window`, up to and including its end.
bool is_mirrored_at(CheckContext& context, Table table, AddressRange window, const Values& values, bool ends_there,
                    unsigned offset) {
  const auto mirror = AddressRange::make(window.first().plus(offset).value_or(Address{0xFFFF}), window.count() + 1);
  if (!mirror || !context.transport.allows(read_request(table, *mirror))) return false;
  const Response response = context.session.ask(read_request(table, mirror->head(window.count())));
  if (!response.is_served()) return false;
  std::size_t equal = 0;
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (item_at(table, response.pdu.view().subspan(2), index) == values[index]) ++equal;
  }
  // Live values may differ.
  if (10 * equal < 9 * values.size() && !ends_there) return false;
  return !ends_there || !context.session.ask(read_request({table, mirror->last()})).is_served();
}

// Where the user gave no ranges, a device that drops address bits looks like one with a map that repeats.
void no_mirrors(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const std::vector<AddressRange> runs = context.profile.present_runs(table);
  if (runs.empty()) throw CheckSkipped{"no address of this table was found; --set can give them"};
  const AddressRange run = runs.front();
  const bool ends =
      run.after() && context.profile.entry({table, run.after().value_or(Address{})}).presence == Presence::kAbsent;
  const std::size_t size = std::min<std::size_t>(holds_bits(table) ? 128 : 32, context.device.cells.read_limit(table));
  const AddressRange window = ends ? run.tail(size) : run.head(size);
  const Values values = context.device.cells.read(table, window);
  // Data that repeats by itself, as zeros do, would match anywhere.
  const auto ones = static_cast<std::size_t>(std::count(values.begin(), values.end(), 1));
  const bool is_varied = holds_bits(table) ? 5 * ones > values.size() && 5 * ones < 4 * values.size()
                                           : 2 * std::set(values.begin(), values.end()).size() > values.size();
  if (!ends && (!is_varied || holds_bits(table))) return;
  for (unsigned bit = 8; bit <= 15; ++bit) {
    const unsigned period = 1U << bit;
    std::size_t mirrors = 0;
    const std::set<unsigned> offsets{period, 3 * period % 0x10000, 0x8000, 0x10000 - period};
    while (mirrors < offsets.size() &&
           is_mirrored_at(context, table, window, values, ends,
                          *std::next(offsets.begin(), static_cast<std::ptrdiff_t>(mirrors))))
      ++mirrors;
    if (mirrors < offsets.size()) continue;
    // A vendor may mirror a table once, on purpose; and only a repeated end rules out a repeating test pattern.
    Violation violation = context.own_violation(
        fmt::format("the table repeats every {} addresses, as if only {} bits of the address counted", period, bit),
        Attribution::kDevice, ends && offsets.size() > 2 ? Severity::kFail : Severity::kWarn);
    violation.reads_disagree = true;
    return context.session.raise(std::move(violation));
  }
}

}  // namespace

void add_agreement_checks(const Profile& profile, Checks& checks) {
  for (const Table table : kWireTables) {
    const Function function = read_function(table);
    const FunctionChecks family{profile, function, checks};
    const std::string& source = profile.spec(function).rule.source;
    family.add("overlapping-reads", {"An address has the same value wherever in a read it falls.", source},
               overlapping_reads);
    if (profile.stored({table, {}}).table != table) {
      family.add("same-data", {"The two functions of a pair read the same parameters.", source}, same_data);
    }
    if (profile.unsurveyed[index_of(table)]) {
      family.add("no-mirrors", {"All sixteen bits of an address count.", "Application Protocol V1.1b3, 4.4"},
                 no_mirrors);
    }
  }
  if (!profile.exception_status_coils) return;
  FunctionChecks{profile, Function::kExceptionStatus, checks}.add(
      "shows-coils",
      {"The status byte holds the model's eight status coils, the lowest in bit 0.",
       profile.spec(Function::kExceptionStatus).rule.source},
      status_shows_coils);
}

}  // namespace mbconform
