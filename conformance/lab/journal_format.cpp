#include <fmt/format.h>

#include "conformance/lab/journal.h"
#include "conformance/load/yaml.h"
#include "conformance/target/targets.h"
#include "core/base/hex.h"

namespace mbconform {
namespace {

JournalHeading read_heading(const Node& root) {
  const Node& line = root.required("line");
  line.allow_keys({"unit", "baud", "parity", "stop_bits", "mode"});
  const Node& target = root.required("target");
  std::vector<std::string> keys;
  for (const TargetKind& kind : target_kinds()) {
    if (kind.is_real) keys.push_back(kind.journal_key());
  }
  target.allow_keys({keys.begin(), keys.end()});
  if (target.members().size() != 1) target.reject("'target' should name one port or server");
  return {.profile = root.required("profile").text(),
          .target_key = target.members().front().key,
          .target = target.members().front().text(),
          .line = {static_cast<std::uint32_t>(line.required("baud").integer(50, 4'000'000)),
                   line["parity"].choice_or(Parity::kEven), line["stop_bits"].integer_or(1, 1, 2),
                   line["mode"].choice_or(Mode::kRtu)},
          .unit = Unit{static_cast<std::uint8_t>(line.required("unit").integer(0, 0xFF))},
          .allowed = std::min(root["allow"].choice_or(Level::kWrite), Level::kIrreversible)};
}

SavedValue read_saved_value(const Node& node) {
  node.allow_keys({"table", "address", "value", "secret"});
  const Cell cell{node.named<Table>(node.required("table").text()),
                  Address{static_cast<std::uint16_t>(node.required("address").integer(0, 0xFFFF))}};
  return {cell, node["secret"] ? std::uint16_t{0} : node.required("value").word(), node["secret"].text_or("")};
}

}  // namespace

std::string journal_text(const JournalContents& contents) {
  const JournalHeading& heading = contents.heading;
  const LineSettings& line = heading.line;
  std::string text = fmt::format(
      "# {}\nschema: 1\nprofile: {}\ntarget: {{{}: {}}}\nline: {{unit: {}, baud: {}, parity: {}, stop_bits: {}, mode: "
      "{}}}\n"
      "allow: {}\naddress_base: {}\nprobe: \"{}\"\n",
      contents.is_finished()
          ? "Nothing is left to put back."
          : "An mbconform run may have left these changed. 'mbconform restore' with this file puts them back.",
      yaml_quoted(heading.profile), heading.target_key, yaml_quoted(heading.target), heading.unit.value, line.baud,
      name_of(line.parity), line.stop_bits, name_of(line.mode), name_of(heading.allowed), contents.address_base,
      to_hex(contents.probe));
  if (contents.port.may_listen_only) text += "listen_only: true\n";
  if (contents.port.delimiter) text += fmt::format("delimiter: {}\n", *contents.port.delimiter);
  if (contents.port.may_have_moved) text += "moved_to:\n";
  for (const Unit unit : contents.other_units) text += fmt::format("  - {}\n", unit.value);
  if (!contents.values.empty()) text += "values:\n";
  for (const SavedValue& saved : contents.values) {
    text += fmt::format(
        "  - {{table: {}, address: {}, {}}}\n", name_of(saved.cell.table), saved.cell.address.value,
        saved.secret.empty() ? fmt::format("value: {}", saved.value) : "secret: " + yaml_quoted(saved.secret));
  }
  // It comes last, so that a file which is cut short is not taken for a whole one.
  return text + fmt::format("finished: {}\n", contents.is_finished());
}

JournalContents read_journal(const Node& document) {
  document.allow_keys({"schema", "profile", "target", "line", "allow", "address_base", "probe", "listen_only",
                       "delimiter", "moved_to", "values", "finished"});
  if (!document["finished"])
    document.reject("this is not a whole journal: it lacks the key 'finished', which comes last");
  JournalContents contents{read_heading(document), document["address_base"].integer_or(0, 0, 1),
                           document.required("probe").hex()};
  if (document["finished"].flag()) return contents;
  if (contents.probe.empty() || contents.probe.size() > 8)
    document["probe"].reject("'probe' should be the PDU of a short read");
  for (const Node& value : document["values"].items()) contents.values.push_back(read_saved_value(value));
  for (const Node& unit : document["moved_to"].items())
    contents.other_units.push_back(Unit{static_cast<std::uint8_t>(unit.integer(1, 0xFF))});
  contents.port = {document["listen_only"].flag(),
                   document["delimiter"] ? std::optional{document["delimiter"].byte()} : std::nullopt,
                   !contents.other_units.empty()};
  return contents;
}

JournalContents load_journal(const std::filesystem::path& path) { return read_journal(read_document(path)); }

}  // namespace mbconform
