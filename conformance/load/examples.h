#pragma once

#include <map>

#include "conformance/load/node.h"
#include "core/model/profile.h"
#include "core/pdu/fields.h"

namespace mbconform {

// A request and its response: unit and PDU, without checksum. An empty response is silence.
struct Step {
  ByteString request;
  ByteString response;
};

struct FileContents {
  std::uint16_t file = 0;
  std::uint16_t record = 0;
  std::vector<std::uint16_t> registers;
};

// What a device holds before or after an example.
struct ExampleState {
  std::array<std::optional<std::vector<AddressRange>>, kTableCount> ranges;
  std::vector<Assignment> cells;
  std::map<std::string, std::uint16_t> variables;
  std::vector<FileContents> files;
  std::optional<ByteString> events;
  std::optional<ByteString> server_id;
};

// One golden vector. docs/vectors.md describes the format.
struct Example {
  std::string id;
  std::string title;
  std::string source;
  std::vector<std::string> profiles;  // It is replayed on the first.
  bool is_derived = false;
  std::string illustrative;  // Why its own device could not do this; empty if it could.
  std::string erratum;
  ExampleState state;
  ExampleState then;
  std::vector<Step> before;
  Step printed;
  Step correct;  // The same, unless an erratum corrects it.
  Fields request_meaning;
  Fields response_meaning;
  const Node* node = nullptr;  // For the printed checksums and the erratum's details.
};

struct ExampleSet {
  std::vector<Example> exchanges;
  std::vector<const Node*> worked;  // Checksums, masks and value encodings.
};

// The result points into `document`.
void read_examples(const Node& document, ExampleSet& into);

const ExampleSet& builtin_examples();

}  // namespace mbconform
