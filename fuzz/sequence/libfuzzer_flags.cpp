#include "fuzz/sequence/libfuzzer_flags.h"

#include <fmt/format.h>
#include <sha1.h>

#include <cstdlib>

#include "conformance/load/numbers.h"
#include "reports/output_file.h"

namespace mbconform {

LibFuzzerFlags::LibFuzzerFlags(std::vector<std::string> words) : words_{std::move(words)} {
  // libFuzzer would give an endless loop twenty minutes. A later flag overrules these.
  words_.insert(words_.begin() + 1, {"-timeout=2", "-detect_leaks=0", "-max_len=1024"});
}

std::optional<std::string> LibFuzzerFlags::value_of(std::string_view flag) const {
  const std::string start = fmt::format("-{}=", flag);
  const auto last =
      std::find_if(words_.rbegin(), words_.rend(), [&](const std::string& word) { return word.starts_with(start); });
  return last != words_.rend() ? std::optional{last->substr(start.size())} : std::nullopt;
}

std::int64_t LibFuzzerFlags::number_of(std::string_view flag) const {
  return parse_integer(value_of(flag).value_or("")).value_or(0);
}

std::vector<std::filesystem::path> LibFuzzerFlags::paths() const {
  std::vector<std::filesystem::path> paths;
  std::copy_if(words_.begin() + 1, words_.end(), std::back_inserter(paths),
               [](const std::string& word) { return !word.starts_with('-'); });
  return paths;
}

bool LibFuzzerFlags::is_a_timed_search() const {
  constexpr std::array kOtherJobs{"fork",
                                  "features_dir",
                                  "merge",
                                  "set_cover_merge",
                                  "minimize_crash",
                                  "minimize_crash_internal_step",
                                  "cleanse_crash",
                                  "exact_artifact_path",
                                  "help"};
  const std::vector<std::filesystem::path> inputs = paths();
  std::error_code error;
  return number_of("max_total_time") > 0 &&
         std::all_of(kOtherJobs.begin(), kOtherJobs.end(),
                     [&](const char* flag) { return value_of(flag).value_or("0") == "0"; }) &&
         std::all_of(inputs.begin(), inputs.end(),
                     [&](const auto& path) { return std::filesystem::is_directory(path, error); });
}

void LibFuzzerFlags::make_sure_of_a_corpus() {
  std::error_code error;
  std::string folder = std::filesystem::temp_directory_path(error) / "mbconform-corpus-XXXXXX";
  if (!paths().empty() || mkdtemp(folder.data()) == nullptr) return;
  own_corpus_ = words_.emplace_back(folder);
}

void LibFuzzerFlags::remove_own_corpus() const {
  if (std::error_code error; !own_corpus_.empty()) std::filesystem::remove_all(own_corpus_, error);
}

std::int64_t LibFuzzerFlags::seconds_left() const {
  return number_of("max_total_time") - (std::chrono::steady_clock::now() - began_) / std::chrono::seconds{1};
}

bool LibFuzzerFlags::has_time_left() const { return number_of("max_total_time") <= 0 || seconds_left() > 0; }

std::vector<std::string> LibFuzzerFlags::for_start(std::size_t number) const {
  std::vector<std::string> words = words_;
  if (number_of("max_total_time") > 0)
    words.push_back(fmt::format("-max_total_time={}", std::max<std::int64_t>(seconds_left(), 1)));
  if (number > 0 && number_of("seed") != 0)
    words.push_back(fmt::format("-seed={}", number_of("seed") + static_cast<std::int64_t>(number)));
  return words;
}

std::string LibFuzzerFlags::save_input(Bytes input) const {
  std::array<char, SHA1_DIGEST_STRING_LENGTH> digest{};
  std::string path =
      value_of("artifact_prefix").value_or("./") + "crash-" + SHA1Data(input.data(), input.size(), digest.data());
  OutputFile{path}.write(std::string{input.begin(), input.end()});
  return path;
}

}  // namespace mbconform
