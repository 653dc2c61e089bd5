#include <algorithm>
#include <set>

#include "conformance/verdict/cause_links.h"

namespace mbconform {

// A wrong value is the fault of the reads, of the write before it, or of the address.

namespace {

Cell wrong_cell_of(const Violation& violation) {
  return violation.finding.cell.value_or(
      violation.subject ? Cell{violation.subject->table, violation.subject->range.first()} : Cell{Table::kVariables});
}

// Returns one such sighting for each table that has any.
std::map<Table, std::size_t> link_misreadings(CauseLinks& links, const Members& members) {
  Members misreadings;
  std::map<Table, std::size_t> misread;
  for (const std::size_t member : members) {
    if (!links.at(member).reads_disagree) continue;
    misreadings.push_back(member);
    misread.try_emplace(facts_of(links.function_of(member)).table.value_or(Table::kVariables), member);
  }
  links.join_by_function(misreadings);
  return misread;
}

// Writes that should have been refused, and that changed something.
void link_refused_writes(CauseLinks& links, const Members& members, const Members& wrong_answers) {
  std::map<Situations, Members> by_situation;
  std::map<Function, Members> by_function;
  for (const std::size_t member : members) {
    const Situations situations =
        with_their_families(links.at(member).stimulus.request.value_or(RequestTraits{}).situations);
    by_situation[situations].push_back(member);
    by_function[links.function_of(member)].push_back(member);
    // Where no reply is due, that is how a missing refusal shows.
    const auto served = std::find_if(wrong_answers.begin(), wrong_answers.end(), [&](std::size_t other) {
      const Violation& violation = links.at(other);
      return violation.kind() == FindingKind::kWrongAnswer && violation.finding.symptom.answer.is_served() &&
             links.function_of(other) == links.function_of(member) &&
             (violation.stimulus.request.value_or(RequestTraits{}).situations & situations) != 0;
    });
    if (served != wrong_answers.end()) links.join({*served, member});
  }
  for (const auto& [situations, group] : by_situation) links.join(group);
  for (const auto& [function, group] : by_function) links.join(group);
}

// The value is at an address that the write before it did not name.
bool has_strayed(const Violation& violation) {
  return violation.kind() == FindingKind::kNeighbourChanged || violation.stray == Stray::kToANeighbour;
}

// It was found before the write under test was sent, so any earlier write may have caused it.
bool is_left_over(const Violation& violation) { return !violation.function; }

// Either a function is at fault, wherever it writes, or an address is, whatever writes to it.
void link_served_writes(CauseLinks& links, const Members& members, std::map<Locus, Members>& by_place) {
  std::map<Locus, std::set<Function>> functions_at;
  std::map<Function, std::set<Locus>> places_of;
  for (const std::size_t member : members) {
    if (has_strayed(links.at(member)) || is_left_over(links.at(member))) continue;
    const Locus place = links.place_of(wrong_cell_of(links.at(member)));
    functions_at[place].insert(links.function_of(member));
    places_of[links.function_of(member)].insert(place);
  }
  std::map<Table, Members> by_table;
  for (const std::size_t member : members) {
    if (is_left_over(links.at(member))) continue;
    const Locus place = links.place_of(wrong_cell_of(links.at(member)));
    const bool is_local =
        places_of[links.function_of(member)].size() < (place.name.empty() ? kSeveral : kManyRegisters) &&
        !has_strayed(links.at(member)) && (!place.name.empty() || functions_at[place].size() > 1);
    (is_local ? by_place[place] : by_table[place.table]).push_back(member);
  }
  for (const auto& [table, group] : by_table) links.join_by_function(group);
  for (const std::size_t member : members) {
    if (!is_left_over(links.at(member))) continue;
    const Locus place = links.place_of(wrong_cell_of(links.at(member)));
    const Members& others = by_table[place.table];
    if (by_place.contains(place) || others.empty()) {
      by_place[place].push_back(member);
    } else {
      links.join({others.front(), member});
    }
  }
}

// A register that ignores writes does not look at their values either.
void link_unchecked_values(CauseLinks& links, const std::map<Locus, Members>& by_place, const Members& wrong_answers) {
  for (const std::size_t member : wrong_answers) {
    const Violation& violation = links.at(member);
    if (!violation.finding.cell || violation.finding.symptom.situation != Situation::kOutOfRange ||
        !violation.finding.symptom.answer.is_served())
      continue;
    const auto found = by_place.find(links.place_of(*violation.finding.cell));
    if (found != by_place.end() && links.at(found->second.front()).kind() != FindingKind::kWrongValue &&
        !is_left_over(links.at(found->second.front())))
      links.join({found->second.front(), member});
  }
}

// Reads that are always wrong make each function seem to write wrongly, and not only at one address that it names.
bool do_all_writes_seem_wrong(const CauseLinks& links, const Members& members, Table table) {
  std::set<Function> functions;
  std::set<Cell> cells;
  bool has_a_stray = false;
  for (const std::size_t member : members) {
    const Violation& violation = links.at(member);
    if (!violation.reads_agree || is_left_over(violation) || wrong_cell_of(violation).table != table ||
        violation.stimulus.oddity != Oddity::kNone)
      continue;
    functions.insert(links.function_of(member));
    cells.insert(wrong_cell_of(violation));
    has_a_stray = has_a_stray || has_strayed(violation);
  }
  using enum Function;
  const auto writers =
      holds_bits(table) ? std::array{kWriteCoil, kWriteCoils} : std::array{kWriteRegister, kWriteRegisters};
  return (cells.size() > 1 || has_a_stray) && std::all_of(writers.begin(), writers.end(), [&](Function function) {
           return functions.contains(function) || !links.right.has_served(function);
         });
}

}  // namespace

void link_wrong_values(CauseLinks& links, const Members& members, const Members& wrong_answers) {
  const std::map<Table, std::size_t> misread = link_misreadings(links, members);
  std::set<Table> always_misread;
  for (const auto& [table, sighting] : misread) {
    if (do_all_writes_seem_wrong(links, members, table)) always_misread.insert(table);
  }
  std::map<Locus, Members> by_place;
  std::map<Oddity, Members> by_oddity;
  Members refused;
  Members served;
  for (const std::size_t member : members) {
    const Violation& violation = links.at(member);
    const Cell cell = wrong_cell_of(violation);
    const Entry& entry = links.profile.entry(cell);
    if (violation.reads_disagree) continue;
    // What was expected of a left-over one comes from an earlier read.
    if (misread.contains(cell.table) &&
        (!violation.reads_agree || is_left_over(violation) || always_misread.contains(cell.table))) {
      links.join({misread.at(cell.table), member});
    } else if (violation.kind() == FindingKind::kWrongValue &&
               (entry.reads || entry.steadiness != Steadiness::kStable)) {
      by_place[links.place_of(cell)].push_back(member);
    } else if (violation.stimulus.request.value_or(RequestTraits{}).situations != 0) {
      refused.push_back(member);
    } else {
      (violation.stimulus.oddity != Oddity::kNone ? by_oddity[violation.stimulus.oddity] : served).push_back(member);
    }
  }
  link_refused_writes(links, refused, wrong_answers);
  link_served_writes(links, served, by_place);
  for (const auto& [place, group] : by_place) links.join(group);
  link_unchecked_values(links, by_place, wrong_answers);
  if (by_place.size() >= kManyRegisters) links.join_all(by_place);
  // Each function has its own say on whether a broadcast is carried out.
  for (const auto& [oddity, group] : by_oddity)
    oddity == Oddity::kToAll ? links.join_by_function(group) : links.join(group);
}

}  // namespace mbconform
