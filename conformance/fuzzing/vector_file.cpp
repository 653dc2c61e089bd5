#include "conformance/fuzzing/vector_file.h"

#include <fmt/format.h>

#include "conformance/load/numbers.h"
#include "conformance/load/yaml.h"
#include "core/base/hex.h"
#include "reports/text.h"

namespace mbconform {
namespace {

namespace fs = std::filesystem;
using Passwords = std::map<std::string, std::uint16_t>;

// Its first few words in lower case, each followed by a dash.
std::string slug_of(const std::string& text) {
  constexpr std::size_t kEnough = 24;
  std::string slug;
  for (const char character : text + ' ') {
    if (std::isalnum(static_cast<unsigned char>(character)) != 0) {
      slug += static_cast<char>(std::tolower(character));
    } else if (!slug.empty() && slug.back() != '-') {
      slug += '-';
      if (slug.size() > kEnough) break;
    }
  }
  return slug;
}

std::string frame_text(const FrameStep& step, Unit unit, const Passwords& passwords) {
  if (step.to == Addressee::kAll) unit = kBroadcast;
  if (step.to == Addressee::kOther)
    unit.value ^= step.other_bits != 0 && step.other_bits != unit.value ? step.other_bits : std::uint8_t{0x5F};
  const bool writes_registers =
      facts_of(step.function()).table == Table::kHolding && !facts_of(step.function()).only_reads;
  std::string text = fmt::format("{:02X}", unit.value);
  for (std::size_t at = 0; at < step.pdu.size(); ++at) {
    const auto is_here = [&](const auto& password) {
      return password.second == word_at(step.pdu.view().subspan(at), 0);
    };
    const auto password = writes_registers && at > 2 && at + 1 < step.pdu.size()
                              ? std::find_if(passwords.begin(), passwords.end(), is_here)
                              : passwords.end();
    text += password != passwords.end() ? " <" + password->first + ">" : fmt::format(" {:02X}", step.pdu[at]);
    if (password != passwords.end()) ++at;
  }
  return text;
}

std::string step_text(const FrameStep& step, Unit unit, const Passwords& passwords, std::string_view separator) {
  std::string text = "request: " + yaml_quoted(frame_text(step, unit, passwords));
  if (step.flaw != Flaw::kNone) text += fmt::format("{}flaw: {}", separator, name_of(step.flaw));
  if (step.flaw != Flaw::kNone && step.flaw < Flaw::kNoise) text += fmt::format("{}amount: {}", separator, step.amount);
  if (step.pause != Pause::kNone) text += fmt::format("{}pause: {}", separator, name_of(step.pause));
  if (meets_a_clock_wrap(step)) text += fmt::format("{}lead: {}", separator, step.lead);
  if (step.hurries && !step.is_plain()) text += fmt::format("{}hurry: true", separator);
  return text;
}

// With `passwords` null, each counts as zero.
ByteString frame_bytes(const Node& node, const Passwords* passwords) {
  Node plain = node;
  std::string& text = plain.scalar = node.text();
  for (std::size_t open = text.find('<'); open != std::string::npos; open = text.find('<')) {
    const std::size_t close = text.find('>', open);
    if (close == std::string::npos) node.reject("a '<' that begins a password's key has no '>'");
    const std::string key = text.substr(open + 1, close - open - 1);
    if (passwords != nullptr && !passwords->contains(key)) throw CheckSkipped{fmt::format("needs --set {}=N", key)};
    text.replace(open, close - open + 1, fmt::format("{:04X}", passwords != nullptr ? passwords->at(key) : 0));
  }
  ByteString bytes = plain.hex();
  if (bytes.size() < 2 || bytes.size() > 1 + FrameStep::kLongestPdu)
    node.reject(fmt::format("'request' needs a unit and a PDU of 1 to {} bytes", FrameStep::kLongestPdu));
  return bytes;
}

FrameStep read_frame_step(const Node& node, Unit unit, const Passwords* passwords) {
  const ByteString frame = frame_bytes(node.required("request"), passwords);
  FrameStep step{.pdu = Pdu{Bytes{frame}.subspan(1)},
                 .flaw = node["flaw"].choice_or(Flaw::kNone),
                 .amount = static_cast<std::uint8_t>(node["amount"].integer_or(1, 0, 0xFF)),
                 .pause = node["pause"].choice_or(Pause::kNone),
                 .lead = static_cast<std::uint8_t>(node["lead"].integer_or(0, 0, FrameStep::kLongestLead)),
                 .hurries = node["hurry"].flag()};
  if (Unit{frame[0]} != unit) step.to = Unit{frame[0]} == kBroadcast ? Addressee::kAll : Addressee::kOther;
  if (step.to == Addressee::kOther) step.other_bits = frame[0] ^ unit.value;
  return step;
}

Sequence read_sequence(const StoredVector& vector, const Passwords* passwords) {
  Sequence sequence;
  for (const Node& step : (*vector.node)["before"].items()) {
    step.allow_keys({"request", "response", "flaw", "amount", "pause", "lead", "hurry"});
    sequence.push_back(read_frame_step(step, vector.setup.unit, passwords));
  }
  sequence.push_back(read_frame_step(*vector.node, vector.setup.unit, passwords));
  return sequence;
}

// A golden vector's unit is the one that its requests name.
Unit unit_of(const Node& node) {
  std::uint8_t unit = frame_bytes(node.required("request"), nullptr)[0];
  for (const Node& step : node["before"].items())
    unit = unit != 0 ? unit : frame_bytes(step.required("request"), nullptr)[0];
  return Unit{static_cast<std::uint8_t>(node["finding"]["unit"].integer_or(std::max<int>(unit, 1), 0, 0xFF))};
}

StoredVector read_stored_vector(const Node& node, const std::shared_ptr<const Node>& document) {
  node.allow_keys({"id",      "title",  "source",  "origin",   "note",      "profile", "illustrative",
                   "state",   "before", "request", "response", "checksums", "meaning", "then",
                   "erratum", "flaw",   "amount",  "pause",    "lead",      "hurry",   "finding"});
  const Node& finding = node["finding"];
  finding.allow_keys({"group", "verdict", "rule", "rule_source", "expected", "received", "unit", "mode", "settings"});
  const Node& profiles = document->required("profiles");
  if (profiles.items().empty()) profiles.reject("'profiles' names no profile");
  StoredVector vector{.id = node.required("id").text(),
                      .rule = {finding["rule"].text_or("The requests get answers that the profile allows: " +
                                                       node["title"].text_or("")),
                               finding["rule_source"].text_or(node["source"].text_or(""))},
                      .group = finding["group"].text_or(""),
                      .is_a_warning = finding["verdict"].choice_or(Verdict::kFail) == Verdict::kWarn,
                      .setup = {node["profile"].text_or(profiles.items().front().text()), unit_of(node),
                                finding["mode"].choice_or(Mode::kRtu)},
                      .has_a_response = !node["response"].text_or("").empty(),
                      .node = &node,
                      .document = document};
  for (const Node& setting : finding["settings"].items()) vector.setup.settings.push_back(setting.text());
  // The file has the kind of its finding only as the start of its group.
  vector.is_about_an_early_reply = vector.group.starts_with(signature_of({FindingKind::kEarly}));
  vector.is_about_a_crash = vector.group.starts_with("crash") || vector.group.starts_with("hang");
  read_sequence(vector, nullptr);
  if (node["origin"].text_or("") != "captured") return vector;
  const ByteString response = node.required("response").hex();
  if (response.size() < 2) node["response"].reject("'response' needs a unit and a PDU");
  vector.captured = Answer::of(Bytes{response}.subspan(1));
  vector.rule.text = "The request gets the kind of answer that it got in the capture: " + node["title"].text_or("");
  return vector;
}

}  // namespace

FindingSetup setup_of(const std::string& profile, const RunOptions& options) {
  FindingSetup setup{profile, options.unit, options.line.mode};
  for (const Table table : kWireTables) {
    if (const auto& ranges = options.settings.ranges[index_of(table)])
      setup.settings.push_back(fmt::format("{}={}", name_of(table), ranges_text(*ranges)));
    if (const auto& avoided = options.settings.avoided[index_of(table)]; !avoided.empty())
      setup.settings.push_back(fmt::format("avoid_{}={}", name_of(table), ranges_text(avoided)));
  }
  return setup;
}

std::string finding_id(const std::string& group) {
  std::uint32_t hash = 0x811C9DC5;  // FNV-1a.
  for (const char character : group) hash = (hash ^ static_cast<unsigned char>(character)) * 0x01000193;
  const std::size_t shape = std::min(group.find('['), group.size());
  return fmt::format("finding.{}{}{:08x}", slug_of(group.substr(0, shape)), slug_of(group.substr(shape)), hash);
}

Passwords passwords_by_key(const Master& master) {
  Passwords passwords;
  for (const Assignment& credential : master.model.credentials)
    passwords[master.model.profile.entry(credential.cell).setting] = credential.value;
  return passwords;
}

std::string finding_text(const std::string& id, const Case& found, const Master& master, const FindingSetup& setup) {
  const Passwords passwords = passwords_by_key(master);
  const Finding& finding = found.violation.finding;
  const std::string group = group_of(found);
  std::string text = fmt::format(
      "# 'mbconform replay' sends this again, and 'mbconform run --vectors' a folder of such files.\n"
      "schema: 1\ndocument: mbconform\nprofiles: [{}]\nexchanges:\n  - id: {}\n    title: {}\n    source: fuzzing\n    "
      "origin: found\n",
      yaml_quoted(setup.profile), id, yaml_quoted(finding.message));
  if (found.sequence.size() > 1) text += "    before:\n";
  for (const FrameStep& step : std::span{found.sequence}.first(found.sequence.size() - 1)) {
    text += fmt::format("      - {{{}}}\n", step_text(step, setup.unit, passwords, ", "));
  }
  const ExchangeRecord last = found.violation.exchanges.empty() ? ExchangeRecord{} : found.violation.exchanges.back();
  text += fmt::format(
      "    {}\n    finding:\n      group: {}\n      verdict: {}\n      rule: {}\n      rule_source: {}\n      "
      "expected: {}\n      received: {}\n      unit: {}\n      mode: {}\n",
      step_text(found.sequence.back(), setup.unit, passwords, "\n    "), yaml_quoted(group),
      finding.severity == Severity::kFail ? "fail" : "warn", yaml_quoted(finding.rule.text),
      yaml_quoted(finding.rule.source), yaml_quoted(last.expected), yaml_quoted(hex_text(last.received)),
      setup.unit.value, name_of(setup.mode));
  if (!setup.settings.empty()) text += "      settings:\n";
  for (const std::string& setting : setup.settings) text += fmt::format("        - {}\n", yaml_quoted(setting));
  return text;
}

std::vector<StoredVector> read_stored_vectors(Node document) {
  const auto kept = std::make_shared<const Node>(std::move(document));
  kept->allow_keys({"schema", "document", "profiles", "exchanges", "worked"});
  std::vector<StoredVector> vectors;
  for (const Node& node : (*kept)["exchanges"].items()) vectors.push_back(read_stored_vector(node, kept));
  return vectors;
}

std::vector<StoredVector> load_stored_vectors(const fs::path& file_or_folder) {
  std::vector<StoredVector> vectors;
  for (const fs::path& file : yaml_files_in(file_or_folder)) {
    for (StoredVector& vector : read_stored_vectors(read_document(file))) vectors.push_back(std::move(vector));
  }
  return vectors;
}

Sequence sequence_of(const StoredVector& vector, const Passwords& passwords) {
  return read_sequence(vector, &passwords);
}

}  // namespace mbconform
