// Functions 01 to 04: the map, its edges and holes, and the quantity.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/device/chunks.h"
#include "conformance/device/survey.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostSingleReads = 1024;

std::size_t most_single_reads(const CheckContext& context) {
  return context.timing.is_thorough() && !context.guard.is_disposable() ? kAddressSpace : kMostSingleReads;
}

bool is_absent(const Profile& profile, Table table, std::optional<Address> address) {
  return address && profile.entry({table, *address}).presence == Presence::kAbsent;
}

// Present, or optional by the manual; but not the unknown expanse of a surveyed table, which bears the table's name.
bool is_listed(const Entry& entry, Table table) {
  return entry.is_present() || (entry.presence == Presence::kOptional && entry.name != name_of(table));
}

std::vector<AddressRange> possible_runs(const Profile& profile, Table table) {
  return profile.runs(table, [](const Entry& entry) { return entry.presence != Presence::kAbsent; });
}

// A read that could reach an avoided address is passed over, so that the rest of the check still runs.
Response ask_if_allowed(CheckContext& context, Bytes request) {
  if (context.transport.allows(request)) return context.ask_as_a_step(request);
  context.note = "some reads were left out, since they could reach an address that must not be read";
  return {};
}

// Logs in if it can; if not, the model expects the refusal.
void read_through_gates(CheckContext& context, Table table, AddressRange range, Address guarded) {
  context.device.gates.open(context.profile.entry({table, guarded}).needs);
  ask_if_allowed(context, read_request(table, range));
}

// One pattern alone would not show a bit that is stuck at its value.
void read_inverted_inputs(CheckContext& context, Table table, std::span<const AddressRange> chunks) {
  KnownInputs& known = context.transport.known_inputs();
  if (known.ranges()[index_of(table)].empty()) return;
  const auto invert = [&] {
    known.invert();
    context.model.forget_values();
  };
  invert();
  context.undo.emplace_back(invert);
  for (const AddressRange chunk : chunks) read_through_gates(context, table, chunk, chunk.first());
}

void whole_map(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const Profile& profile = context.profile;
  const std::vector<AddressRange> chunks = context.device.cells.chunks(table);
  if (chunks.empty() && context.facts.surveyed.contains(table) && profile.present_runs(table).empty())
    throw CheckUndecided{empty_survey_message(table)};
  if (chunks.empty()) throw CheckSkipped{"the table has no address that may be read"};
  std::vector<Address> addresses;
  std::vector<AddressRange> across_gates;
  const std::size_t limit = context.device.cells.read_limit(table);
  for (const AddressRange run : profile.runs(table, [&](const Entry& entry) { return is_listed(entry, table); })) {
    for (const Address address : run) addresses.push_back(address);
    for (std::size_t done = 0; done < run.count() && !profile.gates.empty(); done += limit)
      across_gates.push_back(run.slice(done, limit));
  }
  // First as the device was found: if it is logged out, each guarded address must be refused by itself.
  Budget{context, profile.gates.empty() ? 2s : 15s}.sweep(
      spread(addresses, most_single_reads(context)), "single addresses",
      [&](Address address) { ask_if_allowed(context, read_request({table, address})); });
  for (const AddressRange range : across_gates) ask_if_allowed(context, read_request(table, range));
  const bool is_surveyed = context.facts.surveyed.contains(table);
  Budget{context, is_surveyed ? 1s : 6s}.sweep(
      spread(chunks), is_surveyed ? "blocks, all of which the survey read" : "blocks",
      [&](AddressRange chunk) { read_through_gates(context, table, chunk, chunk.first()); });
  read_inverted_inputs(context, table, chunks);
}

void edges(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const std::size_t limit = context.device.cells.read_limit(table);
  std::vector<std::pair<AddressRange, Address>> reads;  // With the address whose gates matter.
  std::optional<AddressRange> previous;
  for (const AddressRange run : possible_runs(context.profile, table)) {
    const auto is_present = [&](Address address) { return context.profile.entry({table, address}).is_present(); };
    if (const auto after = run.after(); after && is_present(run.last())) {
      const AddressRange beyond{run.first(), *after};
      for (const AddressRange range : {run.tail(1), beyond.tail(1), beyond.tail(2), run.tail(limit), beyond.tail(limit),
                                       beyond.tail(std::min<std::size_t>(limit, 9))}) {
        reads.emplace_back(range, run.last());
      }
    }
    if (const auto before = run.before(); before && is_present(run.first())) {
      const AddressRange below{*before, run.last()};
      for (const AddressRange range : {run.head(1), below.head(1), below.head(2)})
        reads.emplace_back(range, run.first());
      // Both ends of this one exist.
      const AddressRange across{previous.value_or(run).last(), run.first()};
      if (previous && across.count() <= limit && is_present(across.first())) reads.emplace_back(across, run.first());
    }
    previous = run;
  }
  if (reads.empty()) throw CheckSkipped{"the last address of the table is not known"};
  Budget{context, 8s}.sweep(reads, "reads",
                            [&](const auto& read) { read_through_gates(context, table, read.first, read.second); });
}

// A device that drops or ignores some bits of the address finds one of its own in these.
std::vector<Address> aliases_of(const std::vector<AddressRange>& runs) {
  std::vector<Address> aliases;
  for (const AddressRange run : spread(runs, 3)) {
    for (unsigned bit = 15; bit >= 4; --bit)
      aliases.push_back(Address{static_cast<std::uint16_t>(run.first().value ^ (1U << bit))});
    for (const std::int64_t offset : {0xFF00, 10000, 30000, 30001, 40000, 40001})
      aliases.push_back(run.first().plus(offset).value_or(Address{0xFFFF}));
  }
  return aliases;
}

void holes(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const std::vector<AddressRange> present = context.profile.present_runs(table);
  std::vector<Address> addresses = aliases_of(present);
  std::vector<Address> inner;
  for (const AddressRange hole :
       context.profile.runs(table, [](const Entry& entry) { return entry.presence == Presence::kAbsent; })) {
    addresses.insert(addresses.end(), {hole.first(), hole.last(), hole.at(1), hole.at(hole.count() / 2)});
    for (const Address address : hole.head(hole.after() ? kMostSingleReads : 16)) inner.push_back(address);
  }
  for (const Address address : spread(inner, kMostSingleReads)) addresses.push_back(address);
  std::set<Address> seen;
  std::erase_if(addresses, [&](Address address) {
    return !is_absent(context.profile, table, address) || !seen.insert(address).second;
  });
  if (addresses.empty()) throw CheckSkipped{"every address of the table may exist"};
  // A gate would hide a hole that wrongly exists behind it.
  if (!present.empty()) context.device.gates.open(context.profile.entry({table, present.back().first()}).needs);
  Budget{context, 5s}.sweep(addresses, "addresses",
                            [&](Address address) { ask_if_allowed(context, read_request({table, address})); });
}

void wrap(CheckContext& context, Function function) {
  const auto most = static_cast<std::uint16_t>(context.device.cells.read_limit(table_of(function)));
  for (const std::uint16_t quantity : {std::uint16_t{2}, std::min<std::uint16_t>(most, 16), most}) {
    const Address start{static_cast<std::uint16_t>(kAddressSpace - std::max(1U, quantity / 2U))};
    ask_if_allowed(context, read_request(table_of(function), Extent{start, quantity}));
  }
}

AddressRange readable_run(CheckContext& context, Table table) {
  const auto run = longest_readable_run(context, table);
  if (!run) throw CheckSkipped{"no address of this table can be read"};
  // Reads through optional addresses are judged too, if the device serves them.
  for (const AddressRange wider : context.profile.runs(
           table, [&](const Entry& entry) { return is_listed(entry, table) && entry.needs.empty(); })) {
    const AddressRange most = wider.head(context.device.cells.read_limit(table));
    if (wider.contains(run->first()) && most.count() > run->count() &&
        ask_if_allowed(context, read_request(table, most)).is_served())
      return wider;
  }
  return *run;
}

void zero_quantity(CheckContext& context, Function function) {
  ask_if_allowed(context,
                 read_request(table_of(function), Extent{readable_run(context, table_of(function)).first(), 0}));
}

void at_limit(CheckContext& context, Function function) {
  const AddressRange run = readable_run(context, table_of(function));
  const std::size_t limit = context.profile.spec(function).limit;
  for (const std::size_t quantity : {limit - 1, limit})
    ask_if_allowed(context, read_request(table_of(function), run.head(quantity)));
  if (run.count() < limit) {
    context.note =
        fmt::format("the longest readable run has {} of the {} that one request may read", run.count(), limit);
  }
}

void above_limit(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const Address start = longest_readable_run(context, table).value_or(AddressRange{Address{0}}).first();
  const unsigned limit = context.profile.spec(function).limit;
  const unsigned standard = facts_of(function).max_quantity;
  // The last ones look small to a device that loses the high byte or the top bit, or doubles them.
  std::set<unsigned> quantities{limit + 1, standard + 1, holds_bits(table) ? 0x1001U : 0x0101U, 0x8001};
  // Each silence costs a timeout.
  if (!context.profile.policy(Situation::kAboveStandardLimit, function).pass.contains(Answer::silence())) {
    quantities.insert(
        {std::max(standard, limit + 1), standard + 2, standard + 3, holds_bits(table) ? 0x0800U : 0x0100U, 0xFFFF});
  }
  // From the end of the map, no gate or other register offers the device another reason to refuse.
  const std::vector<AddressRange> runs = context.profile.present_runs(table);
  if (!runs.empty() && !context.profile.gates.empty()) {
    context.device.gates.open(context.profile.entry({table, runs.back().last()}).needs);
    ask_if_allowed(context, read_request(table, Extent{item_of(context.profile, {table, runs.back().last()}).first(),
                                                       static_cast<std::uint16_t>(standard + 1)}));
    context.device.gates.open(context.profile.entry({table, start}).needs);
  }
  for (const unsigned quantity : quantities)
    ask_if_allowed(context, read_request(table, Extent{start, static_cast<std::uint16_t>(quantity)}));
}

// Every reply length, since buffers and drivers break at particular ones.
void every_quantity(CheckContext& context, Function function) {
  constexpr std::size_t kAllUpTo = 34;
  const Table table = table_of(function);
  const AddressRange run = readable_run(context, table);
  std::vector<std::size_t> quantities;
  std::vector<std::size_t> large;
  for (std::size_t quantity = 1; quantity <= std::min<std::size_t>(run.count(), context.profile.spec(function).limit);
       ++quantity) {
    const bool is_chosen =
        !holds_bits(table) || quantity <= 128 || quantity % 8 == quantity / 8 % 8 || (quantity + 1) % 256 < 3;
    if (is_chosen) (quantity <= kAllUpTo ? quantities : large).push_back(quantity);
  }
  for (const std::size_t quantity : spread(large)) quantities.push_back(quantity);
  Budget{context, holds_bits(table) ? 3s : 5s}.sweep(quantities, "quantities", [&](std::size_t quantity) {
    ask_if_allowed(context, read_request(table, run.slice(context.random.below(run.count() - quantity + 1), quantity)));
  });
}

void address_base(CheckContext& context) {
  const RunFacts& facts = context.facts;
  if (facts.stated_address_base.value_or(facts.address_base) == facts.address_base) return;
  context.report(fmt::format("--set address_base={}, but both ends of the device's map show {}, which this run used",
                             1 - facts.address_base, facts.address_base),
                 Attribution::kDevice, Severity::kWarn);
}

void one_run(CheckContext& context) {
  for (const Table table : kWireTables) {
    const std::vector<AddressRange> runs = context.profile.present_runs(table);
    if (!context.profile.is_one_run[index_of(table)] || !context.facts.surveyed.contains(table) || runs.empty())
      continue;
    const auto holes =
        context.profile.runs(table, [](const Entry& entry) { return entry.presence == Presence::kAbsent; });

    if (holes.empty() || holes.front().first() > runs.back().last() ||
        !context.transport.allows(read_request({table, holes.front().first()})))
      continue;
    if (!context.session.ask(read_request({table, holes.front().first()})).answer.is_refusal()) continue;
    context.report(fmt::format("{} is refused, though the table goes on to {}",
                               describe(Cell{table, holes.front().first()}), runs.back().last().value),
                   Attribution::kDevice, Severity::kWarn);
  }
}

void undeclared_addresses(CheckContext& context) {
  if (context.facts.undeclared.empty()) return;
  context.report(
      fmt::format("the device also has {}, and refuses what lies beyond as it should. That is a mismatch with "
                  "the declared map, not a fault in the protocol",
                  fmt::join(context.facts.undeclared, " and ")),
      Attribution::kDevice, Severity::kWarn);
}

}  // namespace

void add_read_checks(const Profile& profile, Checks& checks) {
  checks.push_back({"map.declared-ends",
                    {"A table ends where its profile, or --set, says that it does.", profile.title},
                    undeclared_addresses});
  if (const auto* const table = std::find(profile.is_one_run.begin(), profile.is_one_run.end(), true);
      table != profile.is_one_run.end()) {
    const EntryIndex entry =
        profile.unsurveyed[static_cast<std::size_t>(table - profile.is_one_run.begin())].value_or(Profile::kUnmapped);
    checks.push_back({.id = "map.one-run",
                      .rule = {"A table is one run of addresses from 0, with no holes.", profile.entries[entry].source},
                      .body = one_run,
                      .revision = kRevisionWithCauses});
  }
  if (profile.address_base_is_unstated) {
    checks.push_back({"map.address-base",
                      {"The device numbers its addresses as the user says.", "--set address_base"},
                      address_base});
  }
  for (const Table table : kWireTables) {
    const FunctionChecks family{profile, read_function(table), checks};
    family.add("zero-quantity", Situation::kZeroQuantity, zero_quantity);
    family.add("at-limit", at_limit);
    family.add("above-limit", Situation::kAboveStandardLimit, above_limit);
    family.add("edges", Situation::kBadEnd, edges);
    family.add("holes", Situation::kBadStart, holes);
    family.add("wrap", Situation::kWrap, wrap);
    family.add("every-quantity", every_quantity);
    family.add("map", whole_map);
  }
}

}  // namespace mbconform
