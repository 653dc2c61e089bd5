#include "conformance/load/examples.h"

#include <fmt/format.h>

#include "conformance/load/builtin.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

std::vector<std::uint16_t> words_of(const Node& node) {
  std::vector<std::uint16_t> words;
  for (const Node& item : node.items()) words.push_back(item.word());
  return words;
}

void read_cells(Table table, const Node& blocks, std::vector<Assignment>& cells) {
  for (const Node& block : blocks.members()) {
    const auto first = Address{0}.plus(parse_integer(block.key).value_or(-1));
    const std::vector<std::uint16_t> values = words_of(block);
    const auto range = first ? AddressRange::make(*first, values.size()) : std::nullopt;
    if (!range) block.reject("expected an address, and a list of values that fits from there");
    for (const Address address : *range) cells.push_back({{table, address}, values[range->offset_of(address)]});
  }
}

ExampleState read_example_state(const Node& node) {
  node.allow_keys({"ranges", "coils", "discrete", "holding", "input", "variables", "files", "events", "server_id"});
  ExampleState state;
  for (const Node& table : node["ranges"].members())
    state.ranges[index_of(table.named<Table>(table.key))] = table.ranges();
  for (const Table table : kWireTables) read_cells(table, node[name_of(table)], state.cells);
  for (const Node& variable : node["variables"].members()) state.variables[variable.key] = variable.word();
  for (const Node& file : node["files"].items()) {
    file.allow_keys({"file", "record", "registers"});
    state.files.push_back({file.required("file").word(), file.required("record").word(), words_of(file["registers"])});
  }
  if (node["events"]) {
    state.events.emplace();
    for (const Node& event : node["events"].items()) state.events->push_back(event.byte());
  }
  if (node["server_id"]) state.server_id = node["server_id"].hex();
  return state;
}

ByteString read_frame(const Node& node, bool may_be_silence) {
  ByteString bytes = node.hex();
  if ((bytes.size() < 2 && !(may_be_silence && bytes.empty())) || bytes.size() > 1 + kMaxPdu) {
    node.reject(fmt::format("'{}' needs a unit and a PDU of 1 to {} bytes", node.key, kMaxPdu));
  }
  return bytes;
}

Step read_step(const Node& node) {
  return {read_frame(node.required("request"), false), read_frame(node.required("response"), true)};
}

Fields read_meaning(const Node& node) {
  Fields fields;
  for (const Node& member : node.members()) {
    Field& field = fields.emplace_back(Field{.name = member.key});
    for (const Node& item : member.kind == Node::Kind::kList ? member.items() : std::vector{member}) {
      member.key == "texts" ? field.texts.push_back(item.text()) : field.numbers.push_back(item.word());
    }
  }
  return fields;
}

Example read_example(const Node& node, const Node& profiles) {
  node.allow_keys({"id", "title", "source", "origin", "note", "profile", "illustrative", "state", "before", "request",
                   "response", "checksums", "meaning", "then", "erratum"});
  node["meaning"].allow_keys({"request", "response"});
  node["erratum"].allow_keys({"reason", "corrected", "claims"});
  Example example{.id = node.required("id").text(),
                  .title = node.required("title").text(),
                  .source = node.required("source").text(),
                  .is_derived = node.required("origin").text() != "printed",
                  .illustrative = node["illustrative"].text_or(""),
                  .erratum = node["erratum"]["reason"].text_or(""),
                  .state = read_example_state(node["state"]),
                  .then = read_example_state(node["then"]),
                  .printed = read_step(node),
                  .request_meaning = read_meaning(node["meaning"]["request"]),
                  .response_meaning = read_meaning(node["meaning"]["response"]),
                  .node = &node};
  for (const Node& name : node["profile"] ? std::vector{node["profile"]} : profiles.items()) {
    example.profiles.push_back(name.text());
  }
  for (const Node& step : node["before"].items()) example.before.push_back(read_step(step));
  const Node& corrected = node["erratum"]["corrected"];
  example.correct = {corrected["request"] ? read_frame(corrected["request"], false) : example.printed.request,
                     corrected["response"] ? read_frame(corrected["response"], true) : example.printed.response};
  return example;
}

}  // namespace

void read_examples(const Node& document, ExampleSet& into) {
  document.allow_keys({"schema", "document", "profiles", "exchanges", "worked"});
  for (const Node& node : document["exchanges"].items()) {
    into.exchanges.push_back(read_example(node, document.required("profiles")));
  }
  for (const Node& node : document["worked"].items()) into.worked.push_back(&node);
}

const ExampleSet& builtin_examples() {
  static const ExampleSet kExamples = [] {
    ExampleSet all;
    for (const BuiltinFile& file : builtin_files()) {
      if (file.folder == "examples") read_examples(builtin_document(file), all);
    }
    return all;
  }();
  return kExamples;
}

}  // namespace mbconform
