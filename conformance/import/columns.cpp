// Gives each column its role. The user's choice comes first. Then comes a header that the cells bear out, and last the
// cells alone, where they leave no doubt.

#include "conformance/import/columns.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "conformance/import/cell_text.h"
#include "conformance/import/column_sample.h"

namespace mbconform {
namespace {

// A mistake in these cannot change a verdict, so it is not worth a question.
bool is_only_shown(Column column) {
  return column == Column::kName || column == Column::kDescription || column == Column::kUnit;
}

class RoleFinder {
 public:
  RoleFinder(std::vector<std::string> header, std::vector<SheetRow> rows, const ColumnChoices& choices)
      : columns_{std::move(header)}, rows_{std::move(rows)}, choices_{choices} {
    std::size_t width = columns_.header.size();
    for (const SheetRow& row : rows_) width = std::max(width, row.cells.size());
    roles_.resize(width);
    take_samples();
  }

  std::optional<Columns> find() && {
    for (const auto& [column, choice] : choices_) follow(column, choice);
    if (!choices_.contains(Column::kAddress)) find_addresses();
    if (!columns_.has(Column::kAddress) || !keep_register_rows()) return std::nullopt;
    assign_by_headers();
    assign_by_cells();
    find_companions();
    const Columns::Place& address = columns_.places[Column::kAddress].front();
    columns_.is_surely_a_map = address.is_chosen || address.header.suggests(Column::kAddress, kPlainRank) ||
                               columns_.has(Column::kTable) || columns_.has(Column::kAccess) ||
                               columns_.has(Column::kType);
    give_account();
    return std::move(columns_);
  }

 private:
  struct Candidate {
    std::size_t index;
    int rank;  // 0 by its cells alone.
  };

  void take_samples() {
    samples_.clear();
    for (std::size_t index = 0; index < roles_.size(); ++index)
      samples_.emplace_back(index < columns_.header.size() ? columns_.header[index] : "", rows_, index);
  }

  [[nodiscard]] const ColumnSample& addresses() const {
    return samples_[columns_.places.at(Column::kAddress).front().index];
  }
  [[nodiscard]] bool is_open(Column column) const { return !columns_.has(column) && !declined_.contains(column); }

  void assign(Column column, std::size_t index, bool is_chosen = false) {
    roles_[index] = column;
    columns_.places[column].push_back({index, samples_[index].header(), samples_[index].is_hex(), is_chosen,
                                       column == Column::kAccess && samples_[index].only_marks()});
  }

  void ask(Column column, std::size_t one, std::size_t other) {
    if (!columns_.question.empty()) return;
    const auto named = [&](std::size_t index) {
      const std::string label = columns_.label(index);
      return label.starts_with('\'') ? fmt::format("column {} {}", index + 1, label) : label;
    };
    const auto [first, second] = std::minmax(one, other);
    columns_.question =
        fmt::format("{0} and {1} could both be the {2}, and they differ; give --column {2}={3} or --column {2}={4}",
                    named(first), named(second), name_of(column), first + 1, second + 1);
  }

  void follow(Column column, const std::string& choice) {
    if (choice == "none") declined_.insert(column);
    std::vector<std::size_t> places =
        choice == "none" ? std::vector<std::size_t>{} : chosen_places(columns_.header, choice);
    std::erase_if(places, [&](std::size_t index) { return index >= roles_.size(); });
    if (places.size() > 1) ask(column, places[0], places[1]);
    if (!places.empty()) assign(column, places[0], true);
  }

  // The first of the header's roles that the cells allow.
  [[nodiscard]] std::optional<HeaderRole> role_by_header(std::size_t index) const {
    const ColumnSample& sample = samples_[index];
    const bool is_settled = columns_.has(Column::kAddress);
    for (const HeaderRole& role : sample.header().roles()) {
      if (!sample.allows(role.column) || (role.clarity == Clarity::kMention && role.column != Column::kAddress))
        continue;
      const bool is_a_vague_width = role.is_vague && (role.column == Column::kLength || role.column == Column::kEnd);
      if (is_settled && role.column == Column::kAddress && (role.is_vague || sample.measures(addresses()))) continue;
      if (is_settled && is_a_vague_width && !sample.measures(addresses()) && !sample.ends(addresses())) continue;
      return role;
    }
    return std::nullopt;
  }

  // The likeliest comes first.
  std::vector<Candidate> address_candidates() {
    std::vector<Candidate> candidates;
    std::size_t most_filled = 0;
    for (std::size_t index = 0; index < roles_.size(); ++index) {
      const std::optional<HeaderRole> role = roles_[index] ? std::nullopt : role_by_header(index);
      if (role && role->column == Column::kAddress) candidates.push_back({index, role->rank()});
      if (!role && !roles_[index] && samples_[index].proves(Column::kAddress)) candidates.push_back({index, 0});
      if (!candidates.empty()) most_filled = std::max(most_filled, samples_[candidates.back().index].filled());
    }
    std::erase_if(candidates, [&](const Candidate& one) {
      return one.rank == 0 && 10 * samples_[one.index].filled() < 9 * most_filled;
    });
    // "Address" is more often the one on the wire than "Register" is.
    const auto order_of = [&](const Candidate& one) {
      return std::pair{one.rank, !samples_[one.index].header().mentions("register|reg") ||
                                     samples_[one.index].header().mentions("address|addr")};
    };
    std::stable_sort(candidates.begin(), candidates.end(),
                     [&](const Candidate& a, const Candidate& b) { return order_of(a) > order_of(b); });
    return candidates;
  }

  void find_addresses() {
    const std::vector<Candidate> candidates = address_candidates();
    for (const Candidate& candidate : candidates) {
      const ColumnSample& sample = samples_[candidate.index];
      const bool is_first = !columns_.has(Column::kAddress);
      const bool names_only_addresses = candidate.rank >= kPlainRank && !sample.header().suggests(Column::kLength);
      if (!is_first && !names_only_addresses && (sample.ends(addresses()) || sample.measures(addresses())) &&
          !sample.repeats(addresses()))
        continue;
      const bool is_a_rival = candidate.rank == candidates.front().rank;
      // An ID that runs beside the addresses says nothing about them.
      const bool may_be_an_id =
          candidate.rank < kPlainRank && sample.header().mentions("id|index|no|nr|number|decimal");
      const bool is_the_same =
          !is_first && (is_a_rival || sample.repeats(addresses())) && sample.agrees_with(addresses(), Column::kAddress);
      if (is_first || is_the_same || (!may_be_an_id && sample.repeats(addresses()))) {
        assign(Column::kAddress, candidate.index);
      } else if (is_a_rival) {
        ask(Column::kAddress, candidates.front().index, candidate.index);
      }
    }
  }

  // Headings and remarks say nothing of the columns.
  bool keep_register_rows() {
    const std::vector<Columns::Place>& places = columns_.places[Column::kAddress];
    std::erase_if(rows_, [&](const SheetRow& row) {
      return std::none_of(places.begin(), places.end(), [&](const Columns::Place& place) {
        return parse_address(row.cell(place.index), place.is_hex).has_value();
      });
    });
    take_samples();
    return !rows_.empty();
  }

  void assign_by_headers() {
    std::map<Column, std::vector<Candidate>> candidates;
    for (std::size_t index = 0; index < roles_.size(); ++index) {
      const std::optional<HeaderRole> role = roles_[index] ? std::nullopt : role_by_header(index);
      // A blank column yields to any other.
      if (role && is_open(role->column) && (samples_[index].filled() > 0 || !role->is_vague))
        candidates[role->column].push_back({index, samples_[index].filled() > 0 ? role->rank() : 0});
    }
    for (auto& [column, some] : candidates) choose_among(column, std::move(some));
  }

  void assign_by_cells() {
    for (const Column column : {Column::kEnd, Column::kTable, Column::kAccess, Column::kType, Column::kUnit,
                                Column::kName, Column::kDescription}) {
      const bool is_blank = column != Column::kUnit && columns_.has(column) &&
                            samples_[columns_.places[column].front().index].filled() == 0 && !choices_.contains(column);
      // A description serves as a name.
      if (!(is_open(column) || is_blank) ||
          (is_only_shown(column) && column != Column::kUnit && !columns_.header.empty() &&
           (columns_.has(Column::kName) || columns_.has(Column::kDescription))))
        continue;
      std::vector<Candidate> candidates;
      for (std::size_t index = 0; index < roles_.size(); ++index) {
        const ColumnSample& sample = samples_[index];
        if (!roles_[index] &&
            (column == Column::kEnd
                 ? sample.ends(addresses()) && !sample.header().is_another_thing() && sample.header().roles().empty()
                 : sample.proves(column)))
          candidates.push_back({index, 0});
      }
      if (is_blank && !candidates.empty()) release(column);
      choose_among(column, std::move(candidates));
    }
  }

  // These have no role, but change what another column means.
  void find_companions() {
    for (std::size_t index = 0; index < roles_.size(); ++index) {
      const ColumnSample& sample = samples_[index];
      if (roles_[index] || sample.filled() == 0) continue;
      const auto is_not_zero = [&](const SheetRow& row) {
        return parse_number(row.cell(index), DecimalMark::kPoint).value_or(0) != 0;
      };
      if (sample.header().mentions("offset|加系数") && std::any_of(rows_.begin(), rows_.end(), is_not_zero))
        columns_.value_offset = index;
      const bool marks_reads = sample.header().words() == " read " || sample.header().words() == " readable ";
      if (marks_reads && columns_.header_of(Column::kAccess).asks_whether_writable()) {
        columns_.read_marks = index;
        roles_[index] = Column::kAccess;
      }
    }
  }

  void release(Column column) {
    std::replace(roles_.begin(), roles_.end(), std::optional{column}, std::optional<Column>{});
    columns_.places.erase(column);
  }

  // A device or a service has many values, which another column tells apart.
  [[nodiscard]] bool names_a_group(const ColumnSample& names) const {
    const bool has_few = names.variety() <= 0.15 || names.different() <= 2;
    return names.filled() > 2 && has_few &&
           std::any_of(samples_.begin(), samples_.end(), [&](const ColumnSample& other) {
             const bool could_serve =
                 other.header().suggests(Column::kName) || other.header().suggests(Column::kDescription, kPlainRank);
             return could_serve && 2 * other.filled() > names.filled() && other.variety() > 2.5 * names.variety();
           });
  }

  void choose_among(Column column, std::vector<Candidate> candidates) {
    if (column == Column::kName)
      std::erase_if(candidates, [&](const Candidate& one) { return names_a_group(samples_[one.index]); });
    // Of two types, one may be the value's in a program, and only the other fits the addresses.
    const auto order_of = [&](const Candidate& one) {
      return std::pair{one.rank, column == Column::kType ? samples_[one.index].widths_that_fit(addresses()) : 0};
    };
    std::stable_sort(candidates.begin(), candidates.end(),
                     [&](const Candidate& a, const Candidate& b) { return order_of(a) > order_of(b); });
    for (const Candidate& candidate : candidates) {
      const Candidate& best = candidates.front();
      const bool is_a_rival = order_of(candidate) == order_of(best);
      const bool fills_blanks =
          is_only_shown(column) && candidate.rank > 0 && samples_[best.index].filled() < rows_.size();
      if (&candidate == &best || fills_blanks ||
          (is_a_rival && samples_[candidate.index].agrees_with(samples_[best.index], column))) {
        assign(column, candidate.index);
      } else if (is_a_rival && !is_only_shown(column) && column != Column::kValues) {
        ask(column, best.index, candidate.index);
      }
    }
  }

  [[nodiscard]] std::optional<Column> likely_role(std::size_t index) const {
    const ColumnSample& sample = samples_[index];
    if (sample.filled() == 0 || sample.header().is_another_thing()) {
      const bool is_a_write_address = sample.header().mentions("write address") && sample.allows(Column::kAddress);
      return is_a_write_address ? std::optional{Column::kAddress} : std::nullopt;
    }
    for (const HeaderRole& role : sample.header().roles()) {
      const bool is_plain =
          role.rank() >= kPlainRank && sample.header().roles().size() == 1 && !columns_.has(role.column);
      const bool is_a_weak_address = role.column == Column::kAddress && (role.is_vague || sample.measures(addresses()));
      if (!is_only_shown(role.column) && !is_a_weak_address && (sample.allows(role.column) || is_plain))
        return role.column;
    }
    if (sample.measures(addresses())) return Column::kLength;
    if (sample.ends(addresses())) return Column::kEnd;
    for (const Column column : {Column::kType, Column::kTable, Column::kAccess, Column::kScale, Column::kValues}) {
      // Yes and no may be about anything.
      const bool is_answered = column == Column::kAccess && columns_.has(column) && !sample.proves(column);
      if (sample.resembles(column) && !is_answered) return column;
    }
    if (begins_limits(index)) return Column::kMin;
    if (index > 0 && begins_limits(index - 1)) return Column::kMax;
    return sample.resembles(Column::kAddress) ? std::optional{Column::kAddress} : std::nullopt;
  }

  // Two columns of numbers, side by side, of which the first is nearly always the lower.
  [[nodiscard]] bool begins_limits(std::size_t index) const {
    if (index + 1 >= roles_.size() || roles_[index] || roles_[index + 1] || columns_.has(Column::kMax)) return false;
    std::array<std::size_t, 2> rows{};  // Against, and for.
    for (const SheetRow& row : rows_) {
      const auto low = parse_number(row.cell(index), DecimalMark::kPoint);
      const auto high = parse_number(row.cell(index + 1), DecimalMark::kPoint);
      if (low && high && *low != *high) ++rows[*low < *high ? 1 : 0];
    }
    return rows[1] > 20 * rows[0] && 2 * rows[1] > samples_[index].filled();
  }

  void note_unknown_question(const Columns::Place& access) {
    const auto is_an_answer = [&](const SheetRow& row) { return parse_yes_or_no(row.cell(access.index)).has_value(); };
    if (!access.is_chosen || access.header.asks_whether_writable() || access.header.asks_whether_read_only() ||
        std::none_of(rows_.begin(), rows_.end(), is_an_answer))
      return;
    columns_.account.push_back(
        fmt::format("Check the access: a yes in {} is taken to mean writable. If it means the opposite, rename the "
                    "column to 'Read only'.",
                    columns_.label(access.index)));
  }

  void give_account() {
    std::vector<std::string> used;
    for (const auto& [column, places] : columns_.places) {
      std::vector<std::string> labels;
      for (const Columns::Place& place : places) labels.push_back(columns_.label(place.index));
      used.push_back(fmt::format("{} is {}", name_of(column), fmt::join(labels, " or ")));
    }
    if (columns_.read_marks)
      used.push_back(fmt::format("what can be read is {}", columns_.label(*columns_.read_marks)));
    columns_.account = {fmt::format("Columns: {}.", fmt::join(used, ", "))};
    if (columns_.has(Column::kAccess)) note_unknown_question(columns_.places[Column::kAccess].front());
    std::vector<std::string> unused;
    std::map<Column, std::vector<std::size_t>> likely;
    for (std::size_t index = 0; index < roles_.size(); ++index) {
      if (roles_[index] || (samples_[index].filled() == 0 && !columns_.label(index).starts_with('\''))) continue;
      unused.push_back(columns_.label(index));
      if (const auto column = likely_role(index)) likely[*column].push_back(index);
    }
    if (!unused.empty()) columns_.account.push_back(fmt::format("Columns not used: {}.", fmt::join(unused, ", ")));
    std::erase_if(likely, [&](const auto& item) { return declined_.contains(item.first); });
    for (const auto& [column, indices] : likely)
      columns_.account.push_back(columns_.hints[column] = hint_for(column, indices));
    for (std::size_t index = 0; index < roles_.size(); ++index) {
      const ColumnSample& sample = samples_[index];
      if (!roles_[index] && sample.header().names_the_device() && sample.different() > 1) {
        columns_.account.push_back(fmt::format(
            "Check the rows: {} names several devices, and all go into this one profile.", columns_.label(index)));
      }
    }
  }

  [[nodiscard]] std::string hint_for(Column column, const std::vector<std::size_t>& indices) const {
    constexpr auto kContents =
        std::to_array<std::string_view>({"Other addresses", "End addresses", "Tables", "", "Access rights", "Types",
                                         "Widths", "Bit numbers", "Lower limits", "Upper limits", "Limits", "Scales"});
    std::vector<std::string> options;
    options.reserve(indices.size());
    for (const std::size_t index : indices) {
      options.push_back(
          fmt::format("{} (to use it, give --column {}={})", columns_.label(index), name_of(column), index + 1));
    }
    return fmt::format("{} may be in {}.", kContents[static_cast<std::size_t>(column)], fmt::join(options, ", or in "));
  }

  Columns columns_;
  std::vector<SheetRow> rows_;
  const ColumnChoices& choices_;
  std::set<Column> declined_;
  std::vector<std::optional<Column>> roles_;
  std::vector<ColumnSample> samples_;
};

}  // namespace

const Columns::Place& Columns::place_in(const SheetRow& row, Column column) const {
  const std::vector<Place>& all = places.at(column);
  const auto filled =
      std::find_if(all.begin(), all.end(), [&](const Place& place) { return !is_placeholder(row.cell(place.index)); });
  return filled != all.end() ? *filled : all.front();
}

std::string_view Columns::cell(const SheetRow& row, Column column) const {
  return has(column) ? row.cell(place_in(row, column).index) : "";
}

const HeaderWords& Columns::header_of(Column column) const {
  static const HeaderWords kNone;
  return has(column) ? places.at(column).front().header : kNone;
}

std::string Columns::label(std::size_t index) const {
  return index < header.size() && !header[index].empty() ? fmt::format("'{:.60}'", header[index])
                                                         : fmt::format("column {}", index + 1);
}

std::vector<std::size_t> chosen_places(const std::vector<std::string>& header, const std::string& choice) {
  const auto letters_of = [](std::string_view text) { return replace_all(HeaderWords{text}.words(), {{" ", ""}}); };
  const std::string letters = letters_of(choice);
  std::array<std::vector<std::size_t>, 2> found;  // Exactly, and but for case, spacing and plural.
  for (std::size_t index = 0; index < header.size(); ++index) {
    if (header[index] == choice) found[0].push_back(index);
    if (!letters.empty() && letters_of(header[index]) == letters) found[1].push_back(index);
  }
  if (!found[0].empty() || !found[1].empty()) return found[found[0].empty() ? 1 : 0];
  const std::int64_t number = parse_integer(choice).value_or(0);
  return number >= 1 && std::cmp_less_equal(number, kMostColumns) ? std::vector{static_cast<std::size_t>(number - 1)}
                                                                  : std::vector<std::size_t>{};
}

std::optional<Columns> find_columns(std::vector<std::string> header, std::vector<SheetRow> rows,
                                    const ColumnChoices& choices) {
  return RoleFinder{std::move(header), std::move(rows), choices}.find();
}

}  // namespace mbconform
