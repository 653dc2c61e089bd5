// write_seeds DIR: for each target, writes its seeds to DIR/NAME/ and its dictionary to DIR/NAME.dict.
// DIR/sequence/ gets the seeds of a user's sequence fuzzer.

#include <fmt/format.h>

#include <filesystem>

#include "conformance/fuzzing/generator.h"
#include "fuzz/targets/targets.h"
#include "reports/output_file.h"

namespace mbconform {
namespace {

void write_inputs(const std::filesystem::path& folder, const std::vector<ByteString>& inputs) {
  std::filesystem::create_directories(folder);
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    OutputFile{folder / fmt::format("seed-{:03}", index)}.write(
        std::string{inputs[index].begin(), inputs[index].end()});
  }
}

void write_all_seeds(const std::filesystem::path& folder) {
  for (const FuzzTarget& target : fuzz_targets()) {
    write_inputs(folder / target.name, target.seeds());
    std::string dictionary;
    for (const ByteString& word : target.dictionary()) {
      dictionary += '"';
      for (const std::uint8_t byte : word) dictionary += fmt::format("\\x{:02X}", byte);
      dictionary += "\"\n";
    }
    OutputFile{folder / fmt::format("{}.dict", target.name)}.write(dictionary);
  }
  std::vector<ByteString> sequences;
  for (const Sequence& sequence : example_sequences("")) sequences.push_back(encode_sequence(sequence));
  write_inputs(folder / "sequence", sequences);
}

}  // namespace
}  // namespace mbconform

int main(int count, char** words) try {
  if (count != 2) throw std::invalid_argument{"usage: write_seeds DIR"};
  mbconform::write_all_seeds(words[1]);
  return 0;
} catch (const std::exception& error) {
  static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
  return 2;
}
