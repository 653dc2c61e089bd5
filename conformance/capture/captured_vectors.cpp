#include "conformance/capture/captured_vectors.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/load/yaml.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"
#include "reports/output_file.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostVectors = 2000;

std::string file_stem(const DeviceId& device) {
  std::string stem = fmt::format("{}{}unit-{}", device.server, device.server.empty() ? "" : "-", device.unit);
  std::replace_if(stem.begin(), stem.end(), [](char c) { return c == ':' || c == '.'; }, '-');
  return stem;
}

}  // namespace

void CapturedVectors::add(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply) {
  const Request parsed = parse_request(request.pdu);
  const FunctionFacts& facts = facts_of(parsed.function);
  const auto* call = std::get_if<SubFunctionCall>(&parsed.body);
  const bool is_a_loopback = parsed.function == Function::kDiagnostics && call != nullptr && call->code == 0;
  const Answer answer = Answer::of(reply.pdu);
  const bool is_lasting =
      answer.is_served() || answer == kIllegalFunction || answer == kIllegalAddress || answer == kIllegalValue;
  if (!is_lasting || (!facts.only_reads && !facts.table && !is_a_loopback) || ++count_ > kMostVectors) return;
  const auto with_unit = [&](const SeenFrame& frame) {
    return to_hex(WireBytes{}.byte(std::max<std::size_t>(device.unit, 1)).append(frame.pdu));
  };
  std::vector<std::string>& vectors = vectors_[device];
  vectors.push_back(
      fmt::format("  - id: {}.{}.{}\n    title: {}\n    source: {} {}\n    origin: captured\n    request: \"{}\"\n    "
                  "response: \"{}\"\n",
                  file_stem(device), facts.name, vectors.size() + 1, yaml_quoted(describe(parsed)),
                  request.place.counted_in, request.place.number, with_unit(request), with_unit(reply)));
}

std::vector<std::string> CapturedVectors::write(const std::filesystem::path& folder) const {
  std::vector<std::string> notes;
  std::error_code ignored;
  if (!vectors_.empty()) std::filesystem::create_directories(folder, ignored);
  for (const auto& [device, vectors] : vectors_) {
    const std::filesystem::path path = folder / (file_stem(device) + ".yaml");
    OutputFile{path}.write(
        fmt::format("# 'mbconform run --vectors' sends these, and wants the same kind of answer; the data may "
                    "differ.\nschema: 1\ndocument: {}\nprofiles: [{}]\nexchanges:\n{}",
                    yaml_quoted(capture_name_), yaml_quoted(profile_), fmt::join(vectors, "")));
    notes.push_back(fmt::format("wrote {} vectors to {}", vectors.size(), path.string()));
  }
  if (count_ > kMostVectors)
    notes.push_back(fmt::format("only the first {} of {} different requests became vectors", kMostVectors, count_));
  if (vectors_.empty()) notes.emplace_back("no exchange could become a vector");
  return notes;
}

}  // namespace mbconform
