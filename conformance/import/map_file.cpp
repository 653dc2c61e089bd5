#include "conformance/import/map_file.h"

#include <fmt/format.h>

#include "conformance/import/cell_text.h"
#include "conformance/import/sections.h"
#include "conformance/load/input_error.h"
#include "conformance/load/text_file.h"

namespace mbconform {
namespace {

constexpr std::size_t kRowsToTellTheDelimiter = 150;

// The delimiter is the one that gives the most columns a role, or failing that the most cells.
Sheet read_delimited(std::string_view text, const ColumnChoices& choices) {
  std::pair<std::size_t, std::size_t> best;
  char chosen = ',';
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const Sheet start = read_csv(text, delimiter, kRowsToTellTheDelimiter);
    std::pair<std::size_t, std::size_t> score;
    for (const Section& section : find_sections(start, choices))
      score.first = std::max(score.first, section.columns->places.size());
    for (std::size_t index = 0; index < start.size(); ++index)
      score.second += std::min<std::size_t>(start.row(index).cells.size(), 3);
    if (score > best) chosen = delimiter;
    best = std::max(best, score);
  }
  return read_csv(text, chosen);
}

void refuse_other_text(std::string_view text) {
  const std::string start = replace_all(in_lower_case(text.substr(0, 200)), {{" ", ""}, {"\t", ""}, {"\n", ""}});
  const auto begins_with = [&](std::initializer_list<std::string_view> marks) { return Scanner{start}.take(marks); };
  const auto refuse = [](std::string_view kind) {
    throw InputError{fmt::format("it is {}, which import does not read; save the table as .xlsx or CSV", kind)};
  };
  if (text.find('\0') != std::string::npos) throw InputError{"it is not text; save the table as .xlsx or CSV"};
  if (begins_with({"{\"", "{}", "[{", "[[", "[\"", "[]"})) refuse("JSON");
  if (begins_with({"<?xml", "<!doctype", "<html", "<table"})) refuse("XML or HTML");
}

Sheet read_text_sheet(std::string_view bytes, const ImportOptions& options, std::vector<std::string>& notes) {
  const DecodedText decoded = decode_text(bytes, options.encoding);
  refuse_other_text(decoded.text);
  if (decoded.is_guessed)
    notes.push_back(fmt::format("The text is taken to be {}; if names look wrong, give --encoding.", decoded.encoding));
  if (decoded.damaged_line) {
    notes.push_back(fmt::format("Line {} is the first with bytes that are not {}. Names may lack those characters.",
                                *decoded.damaged_line, decoded.encoding));
  }
  return read_delimited(decoded.text, options.columns);
}

std::vector<Sheet> chosen_sheets(std::vector<Sheet> sheets, const ImportOptions& options,
                                 std::vector<std::string>& notes) {
  std::vector<std::string> names;
  std::transform(sheets.begin(), sheets.end(), std::back_inserter(names),
                 [](const Sheet& sheet) { return sheet.name; });
  for (const std::string& wanted : options.sheets) {
    if (std::find(names.begin(), names.end(), wanted) == names.end())
      throw InputError{unknown_name_message("sheet", wanted, names)};
  }
  std::erase_if(sheets, [&](const Sheet& sheet) {
    if (!options.sheets.empty()) return std::count(options.sheets.begin(), options.sheets.end(), sheet.name) == 0;
    if (sheet.is_hidden && sheet.size() > 0) {
      notes.push_back(
          fmt::format("The sheet {0} is hidden, and its {1} rows are left out; --sheet '{0}' would read it.",
                      sheet.name, sheet.size()));
    }
    return sheet.is_hidden;
  });
  return sheets;
}

}  // namespace

std::vector<Sheet> sheets_in(std::string_view bytes, const ImportOptions& options, std::vector<std::string>& notes) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0") || bytes.starts_with("%PDF"))
    throw InputError{"it is an .xls or a PDF file; save the table as .xlsx or CSV"};
  std::vector<Sheet> sheets;
  if (bytes.starts_with("PK\3\4")) {
    sheets = chosen_sheets(read_xlsx(bytes), options, notes);
  } else {
    sheets.push_back(read_text_sheet(bytes, options, notes));
  }
  for (const Sheet& sheet : sheets) {
    for (const std::size_t line : sheet.lines_with_an_open_quote) {
      notes.push_back(fmt::format(
          "Check line {}: a quote in it seems not to be closed, so one cell has taken in what follows.", line));
    }
    if (sheet.hidden_rows > 0) {
      notes.push_back(fmt::format("Check the sheet {}: {} of its rows are hidden, and are read like the others.",
                                  sheet.name, sheet.hidden_rows));
    }
    if (sheet.first_cut_line == 0) continue;
    notes.push_back(
        fmt::format("Only the first {} columns are read, and {} has more. Move any that is needed to the left.",
                    kMostColumns, sheet.place_of(sheet.first_cut_line)));
  }
  return sheets;
}

}  // namespace mbconform
