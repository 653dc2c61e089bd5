// The register map, the variables, and the gates and effects that refer to them by name.

#include <fmt/format.h>

#include "conformance/load/numbers.h"
#include "conformance/load/profile_reader.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr std::array kAllTables{Table::kCoils, Table::kDiscrete, Table::kHolding, Table::kInput, Table::kVariables};
constexpr ValueRange kAnyValue{-0x8000, 0xFFFF};

std::vector<AddressRange> repeated_ranges(const Node& node) {
  std::vector<AddressRange> ranges = node.required("at").ranges();
  if (ranges.empty()) node["at"].reject("'at' names no address");
  for (const Node& repeat : node["repeat"].items()) {
    repeat.allow_keys({"times", "every"});
    const std::int64_t times = repeat.required("times").integer(1, 0x10000);
    const std::int64_t every = repeat.required("every").integer(1, 0xFFFF);
    std::vector<AddressRange> copies;
    for (std::int64_t copy = 0; copy < times; ++copy) {
      for (const AddressRange range : ranges) {
        const auto first = range.first().plus(copy * every);
        const auto last = range.last().plus(copy * every);
        if (!first || !last || copies.size() >= kAddressSpace) repeat.reject("the repeats run past address 65535");
        copies.emplace_back(*first, *last);
      }
    }
    ranges = std::move(copies);
  }
  return ranges;
}

std::optional<ValueRange> readings_implied_by_bounds(const Entry& entry) {
  if (entry.reads || entry.is_key || (!entry.min && !entry.max)) return std::nullopt;
  return entry.fixed_bounds();
}

void refuse_impossible_bounds(const Node& node, const Entry& entry) {
  if (entry.min && entry.max && entry.min->cell == entry.max->cell && entry.min->constant > entry.max->constant) {
    node["min"].reject("'min' is above 'max'");
  }
  if (entry.initial && !entry.is_key && !entry.fixed_bounds().contains(*entry.initial) && !node["should_read"] &&
      !node["reads"])
    node["initial"].reject("'initial' is beyond 'min' or 'max'");
}

void read_presentation(Table table, const Node& node, Entry& entry) {
  if (const Node& type = node["type"]) {
    entry.type = type.choice_or(ValueType::kU16);
    if (holds_bits(table)) type.reject("'type' is for registers; a coil or a discrete input is 0 or 1");
    const std::size_t width = registers_in(*entry.type);
    for (const AddressRange range : node["at"].ranges()) {
      if (range.count() % width != 0)
        type.reject(fmt::format("one {} takes {} registers, but 'at' has {}", type.scalar, width, range.count()));
    }
  }
  entry.word_order = node["word_order"].choice_or(WordOrder::kHighFirst);
  if (node["scale"]) entry.scale = node["scale"].real(-1e15, 1e15);
  if (entry.scale == 0) node["scale"].reject("'scale' cannot be 0");
  entry.unit = node["unit"].text_or("");
}

bool is_identifier(std::string_view name) {
  const auto is_allowed = [](char c) { return c == '_' || std::isalnum(static_cast<unsigned char>(c)) != 0; };
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::all_of(name.begin(), name.end(), is_allowed);
}

}  // namespace

void ProfileReader::place_entries() {
  profile_.add({.name = "unmapped",
                .presence = Presence::kAbsent,
                .level = root_["stray_writes"].choice_or(Level::kIrreversible)});
  profile_.tables_may_overlap = root_["tables_may_overlap"].flag();
  if (const Node& base = root_["address_base"]) {
    if (base.text() != "unstated") base.reject("'address_base' can only be 'unstated'; otherwise give wire addresses");
    profile_.address_base_is_unstated = true;
  }
  root_["tables"].allow_keys({"coils", "discrete", "holding", "input"});
  for (const Table table : kAllTables) {
    const Node& options = root_["tables"][name_of(table)];
    options.allow_keys({"same_as", "survey", "unlisted", "one_run", "source"});
    profile_.is_one_run[index_of(table)] = options["one_run"].flag();
    const Node& entries = root_[name_of(table)];
    if (const Node& same_as = options["same_as"]) {
      const auto other = same_as.named<Table>(same_as.text());
      if (entries || other == Table::kVariables || holds_bits(other) != holds_bits(table) ||
          root_["tables"][name_of(other)]["same_as"]) {
        same_as.reject("'same_as' needs a table of the same kind with a map of its own, and no map here");
      }
      profile_.storage[index_of(table)] = other;
    } else if (!entries && options["survey"]) {
      Entry entry{.name = std::string{name_of(table)}, .presence = Presence::kOptional};
      read_entry(table, options["survey"], options["source"], entry);
      const EntryIndex index = profile_.add(std::move(entry));
      profile_.unsurveyed[index_of(table)] = index;
      profile_.maps[index_of(table)] = TableMap{index};
    }
    for (const Node& entry : entries.members()) place_entry(table, entry);
    if (entries && options["unlisted"]) open_unlisted(table, options["unlisted"]);
  }
}

void ProfileReader::open_unlisted(Table table, const Node& node) {
  constexpr auto kChoices = std::to_array<std::string_view>({"absent", "gaps-may-exist", "may-exist"});
  if (std::count(kChoices.begin(), kChoices.end(), node.text()) == 0)
    node.reject(unknown_name_message("value", node.text(), kChoices));
  if (node.text() == "absent") return;
  const EntryIndex open = profile_.add({.name = std::string{name_of(table)},
                                        .presence = Presence::kOptional,
                                        .access = Access::kMaybeWritable,
                                        .steadiness = Steadiness::kLive,
                                        .level = Level::kNever,
                                        .is_unlisted = true});
  const TableMap listed = profile_.map(table);
  for (const Segment& segment : listed.segments()) {
    const bool is_a_gap = segment.range.before() && segment.range.after();
    if (segment.entry == Profile::kUnmapped && (is_a_gap || node.text() == "may-exist"))
      profile_.map(table).assign(segment.range, open);
  }
}

void ProfileReader::place_entry(Table table, const Node& node) {
  if (!is_identifier(node.key)) {
    node.reject(fmt::format("the name '{}' should be letters, digits and '_', and not begin with a digit", node.key));
  }
  TableMap& map = profile_.map(table);
  const std::vector<AddressRange> ranges = table == Table::kVariables
                                               ? std::vector{AddressRange{map.segments().back().range.first()}}
                                               : repeated_ranges(node);
  const EntryIndex index = profile_.add({.name = node.key});
  for (const AddressRange range : ranges) {
    for (const Segment& taken : map.overlapping(range)) {
      if (taken.entry == Profile::kUnmapped) continue;
      node.reject(fmt::format("'{}' overlaps '{}' at {}", node.key, profile_.entry(taken).name,
                              describe(taken.range.overlap(range).value_or(range))));
    }
    map.assign(range, index);
  }
  const Placed placed{{table, ranges[0].first()}, index, ranges.size() == 1 && ranges[0].count() == 1};
  if (!placed_.emplace(node.key, placed).second) node.reject(fmt::format("the name '{}' is taken", node.key));
}

void ProfileReader::read_entries() {
  for (const Table table : kAllTables) {
    for (const Node& node : root_[name_of(table)].members()) {
      Entry& entry = profile_.entries[placed_.at(node.key).entry];
      read_entry(table, node, root_["tables"][name_of(table)]["source"], entry);
      if (node["traffic"]) read_counter(node);
    }
    for (const Segment& segment : profile_.maps[index_of(table)].segments()) {
      if (!profile_.entry(segment).is_secret) continue;
      for (const Address address : segment.range) profile_.secret_cells.push_back({table, address});
    }
  }
}

void ProfileReader::read_entry(Table table, const Node& node, const Node& table_source, Entry& entry) {
  if (table == Table::kVariables) {
    node.allow_keys({"initial", "holds", "starts_as_unit", "traffic", "rule", "source"});
  } else {
    node.allow_keys(
        {"at",     "repeat",      "presence", "access",     "holds",  "level",   "initial",     "starts_as_unit",
         "signed", "min",         "max",      "accepts",    "time",   "reads",   "item_size",   "masked_bits",
         "needs",  "write_needs", "effects",  "key",        "secret", "setting", "should_read", "resets_to",
         "source", "read_level",  "type",     "word_order", "scale",  "unit"});
  }
  entry.source = node["source"].text_or(table_source.text_or(root_["document"].text_or("profile " + profile_.name)));
  entry.presence = node["presence"].choice_or(entry.presence);
  entry.access = node["access"].choice_or(Access::kReadOnly);
  entry.read_level = node["read_level"].choice_or(Level::kRead);
  const bool reads_show_nothing = entry.access == Access::kWriteOnly || entry.read_level > Level::kRead;
  entry.steadiness = node["holds"].choice_or(reads_show_nothing ? Steadiness::kLive : Steadiness::kPlain);
  if (entry.access == Access::kWriteOnly && table != Table::kCoils && table != Table::kHolding)
    node["access"].reject("only coils and holding registers can be write-only");
  if (node["level"]) entry.level = node["level"].choice_or(Level::kNever);
  if (entry.level == Level::kRead)
    node["level"].reject("an entry's level is that of a write to it, so it cannot be 'read'");
  entry.starts_as_unit = node["starts_as_unit"].flag();
  entry.needs = read_gate_names(node["needs"]);
  entry.write_needs = read_gate_names(node["write_needs"]);
  entry.effects = read_effects(node["effects"]);
  entry.is_key = node["key"].flag();
  entry.is_secret = node["secret"].flag();
  entry.setting = node["setting"].text_or("");
  read_presentation(table, node, entry);
  read_values(table, node, entry);
}

void ProfileReader::read_values(Table table, const Node& node, Entry& entry) const {
  entry.is_signed = node["signed"].flag(entry.type == ValueType::kI16);
  entry.is_time = node["time"].flag();
  entry.item_size = static_cast<std::uint16_t>(node["item_size"].integer_or(1, 1, 125));
  entry.masked_bits = static_cast<std::uint16_t>(node["masked_bits"].integer_or(0, 0, 0xFF));
  const ValueRange fits = holds_bits(table) ? ValueRange{0, 1} : entry.representable();
  const auto check_fit = [&](const Node& where, int value) {
    if (fits.contains(value)) return;
    where.reject(fmt::format("{} does not fit '{}', which holds {} to {}{}", value, entry.name, fits.low, fits.high,
                             value < 0 && !holds_bits(table) ? "; add 'signed: true'" : ""));
  };
  if (node["initial"]) entry.initial = node["initial"].integer(fits.low, fits.high);
  if (node["min"]) entry.min = read_operand(node["min"]);
  if (node["max"]) entry.max = read_operand(node["max"]);
  if (entry.min && !entry.min->cell) check_fit(node["min"], entry.min->constant);
  if (entry.max && !entry.max->cell) check_fit(node["max"], entry.max->constant);
  refuse_impossible_bounds(node, entry);
  const auto readings = [&](const Node& where) -> std::optional<ValueRange> {
    if (!where) return std::nullopt;
    const ValueRange range = read_value_range(where);
    check_fit(where, range.low);
    check_fit(where, range.high);
    return range;
  };
  entry.reads = readings(node["reads"]);
  entry.should_read = node["should_read"] ? readings(node["should_read"]) : readings_implied_by_bounds(entry);
  if (node["resets_to"]) entry.resets_to = node["resets_to"].integer(fits.low, fits.high);
  read_accepted_values(node["accepts"], table, entry);
}

void ProfileReader::read_accepted_values(const Node& accepts, Table table, Entry& entry) {
  if (accepts ? accepts.scalar == "any" : (entry.min && entry.max) || holds_bits(table)) {
    entry.accepts = entry.representable();
  } else if (accepts && accepts.scalar != "unstated") {
    entry.accepts = read_value_range(accepts);
    if (entry.accepts->low > entry.fixed_bounds().high || entry.accepts->high < entry.fixed_bounds().low)
      accepts.reject("impossible bounds: 'accepts' lies outside 'min' and 'max'");
  }
}

void ProfileReader::read_counter(const Node& node) {
  Counter counter{cell_named(node, node.key), read_rule(node)};
  for (const Node& kind : node["traffic"].members()) {
    counter.counting[static_cast<std::size_t>(kind.named<Traffic>(kind.key))] = kind.choice_or(Counting::kUnstated);
  }
  profile_.counters.push_back(std::move(counter));
}

void ProfileReader::read_gates() {
  for (const Node& node : root_["gates"].members()) {
    node.allow_keys({"open", "unsure", "rule", "source"});
    if (profile_.gates.size() == kMaxGates) node.reject(fmt::format("more than {} gates", kMaxGates));
    Gate gate{node.key, read_rule(node)};
    for (const Node& clause : node.required("open").items()) gate.open.push_back(read_clause(clause));
    for (const Node& clause : node["unsure"].items()) gate.unsure.push_back(read_clause(clause));
    profile_.gates.push_back(std::move(gate));
  }
}

std::vector<GateIndex> ProfileReader::read_gate_names(const Node& node) const {
  std::vector<std::string> names;
  names.reserve(profile_.gates.size());
  for (const Gate& gate : profile_.gates) names.push_back(gate.name);
  std::vector<GateIndex> gates;
  for (const Node& item : node.items()) {
    const auto found = std::find(names.begin(), names.end(), item.text());
    if (found == names.end()) item.reject(unknown_name_message("gate", item.text(), names), item.text());
    gates.push_back(static_cast<GateIndex>(found - names.begin()));
  }
  return gates;
}

Cell ProfileReader::cell_named(const Node& where, std::string_view name) const {
  const auto found = placed_.find(name);
  if (found == placed_.end()) {
    std::vector<std::string> names;
    names.reserve(placed_.size());
    for (const auto& [known, placed] : placed_) names.push_back(known);
    where.reject(unknown_name_message("register or variable", name, names), name);
  }
  if (!found->second.is_single) where.reject(fmt::format("'{}' has several addresses; name one that has one", name));
  return found->second.first;
}

Operand ProfileReader::read_operand(const Node& node) const {
  const std::string_view text = node.text();
  if (parse_integer(text)) return {.constant = node.integer(kAnyValue.low, kAnyValue.high)};
  const std::size_t sign = std::min(text.find_first_of("+-"), text.size());
  const auto offset = sign == text.size() ? 0 : parse_integer(text.substr(sign));
  if (!offset || std::abs(*offset) > kAnyValue.high) {
    node.reject(fmt::format("'{}' should be a number, a name, or a name plus or minus a number", text));
  }
  return {cell_named(node, trimmed(text.substr(0, sign))), static_cast<int>(*offset)};
}

ValueRange ProfileReader::read_value_range(const Node& node) {
  if (node.kind == Node::Kind::kScalar) {
    if (node.scalar == "any") return {0, 0xFFFF};
    const std::vector<AddressRange> ranges = node.ranges();
    if (ranges.size() == 1) return {ranges[0].first().value, ranges[0].last().value};
  } else if (node.items().size() == 2) {
    const int low = node.items()[0].integer(kAnyValue.low, kAnyValue.high);
    return {low, node.items()[1].integer(low, kAnyValue.high)};
  }
  node.reject("a range of values is written 1-4, or [-2, 8]");
}

Clause ProfileReader::read_clause(const Node& node) const {
  Clause clause;
  for (const Node& test : node.members()) {
    Condition condition{cell_named(test, test.key)};
    if (test.kind == Node::Kind::kList || (parse_ranges(test.text()) && !parse_integer(test.text()))) {
      const ValueRange range = read_value_range(test);
      condition.low.constant = range.low;
      condition.high.constant = range.high;
    } else {
      condition.low = condition.high = read_operand(test);
    }
    clause.push_back(condition);
  }
  return clause;
}

std::vector<Effect> ProfileReader::read_effects(const Node& node) const {
  std::vector<Effect> effects;
  for (const Node& item : node.items()) {
    item.allow_keys({"set", "to", "when", "if", "bits", "may_become"});
    Effect effect{.target = read_cell(item.required("set")), .only_if = read_clause(item["if"])};
    if (item["may_become"]) effect.may_become = read_cell(item["may_become"]);
    const Node& to = item.required("to");
    if (to.text() == "data") {
      effect.source = Effect::Source::kData;
    } else if (to.text() == "unknown") {
      effect.source = Effect::Source::kUnknown;
    } else {
      effect.operand = read_operand(to);
    }
    if (item["when"]) effect.when = read_value_range(item["when"]);
    if (item["bits"]) effect.bits = item["bits"].word();
    effects.push_back(std::move(effect));
  }
  return effects;
}

}  // namespace mbconform
