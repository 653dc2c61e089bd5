// The sequence target: libFuzzer's inputs are timed frames for the user's firmware, and the profile is the oracle.

#include "fuzz/sequence/engine.h"

#include <fmt/format.h>

#include <cstdlib>

#include "conformance/firmware/firmware_device.h"
#include "conformance/firmware/firmware_link.h"
#include "conformance/fuzzing/generator.h"
#include "conformance/fuzzing/rig.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/numbers.h"
#include "conformance/load/profile_loader.h"
#include "fuzz/sequence/options.h"
#include "fuzz/sequence/supervisor.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

bool never() { return false; }

class Engine {
 public:
  Engine(const mbc_program& program, std::span<char*> words)
      : firmware_{program.reset, program.receive, program.poll, program.frame} {
    firmware_.check(words.front());
    std::vector<std::string> built_in;
    for (const char* const* word = program.options; *word != nullptr; ++word) built_in.emplace_back(*word);
    options_.read(built_in);
    // libFuzzer would give an endless loop twenty minutes. A later flag overrules these.
    words_ = {words.front(), "-timeout=2", "-detect_leaks=0", "-max_len=1024"};
    for (std::string& word : options_.read(std::vector<std::string>{words.begin() + 1, words.end()}))
      words_.push_back(std::move(word));

    const Profile profile = load_profile(options_.profile);
    run_ = in_process_options(profile, options_.line);
    run_.unit = options_.unit;
    run_.settings = parse_settings(profile, options_.settings);
    run_.is_strict = options_.is_strict;
    findings_.emplace(options_.out, options_.waived, setup_of(options_.profile, run_));
    survey_ = survey_target(profile, *crash_proof_link(), run_);
    for (const std::string& note : survey_.notes) fmt::print(stderr, "mbconform: {}\n", printable(note));
    generator_.emplace(survey_.profile, run_.settings.credentials, program.scramble);
  }

  // Returns only in the process that fuzzes, with libFuzzer's command line.
  std::vector<char*>& start() {
    const auto began = std::chrono::steady_clock::now();
    supervisor_.start_fuzzer([this](Bytes input) { return explain_crash(input); });
    take_from_time_limit(std::chrono::steady_clock::now() - began);
    device_.emplace(firmware_, run_.line, run_.unit);
    rig_.emplace(survey_, line_.emplace(*device_, run_.line), run_);
    for (std::string& word : words_) pointers_.push_back(word.data());
    pointers_.push_back(nullptr);
    return pointers_;
  }

  int play(Bytes input) {
    constexpr int kKeepOutOfCorpus = -1;
    decode_sequence(input, sequence_);
    if (!known_crashes_.empty() && would_crash_again(input)) return kKeepOutOfCorpus;
    supervisor_.note_input(input);
    std::optional<SequenceFailure> failure = rig_->player().explore(sequence_);
    const Findings::Group* group =
        failure ? findings_->add(rig_->player(), {sequence_, std::move(failure->violation)}, never) : nullptr;
    supervisor_.note_done();
    if (group == nullptr) return 0;
    if (group->verdict == Verdict::kWaived) return kKeepOutOfCorpus;
    print(*group);
    std::abort();
  }

  std::size_t mutate(std::span<std::uint8_t> room, std::size_t size, unsigned seed) {
    Random random{seed};
    decode_sequence(room.first(size), sequence_);
    generator_->mutate(sequence_, random);
    if (!survey_.crashes.empty()) {
      sequence_ = survey_.crashes.back();
      survey_.crashes.pop_back();
    }
    return encode_sequence(sequence_, room);
  }

  std::size_t cross(Bytes first, Bytes second, std::span<std::uint8_t> room, unsigned seed) {
    Random random{seed};
    decode_sequence(first, sequence_);
    decode_sequence(second, other_);
    // libFuzzer asks for this half of the time, which is more than it is worth.
    random.one_in(4) ? Generator::cross(sequence_, other_, random) : generator_->mutate(sequence_, random);
    return encode_sequence(sequence_, room);
  }

  void learn(std::uint16_t constant) { generator_->requests.learn(constant); }

 private:
  [[nodiscard]] std::unique_ptr<Link> crash_proof_link() const {
    auto link = std::make_unique<FirmwareLink>([this] { return firmware_; }, run_.line, run_.unit);
    link->mute();
    link->power_cycle();
    return link;
  }

  // Returns whether the search goes on.
  bool explain_crash(Bytes input) {
    const std::unique_ptr<Link> link = crash_proof_link();
    Rig rig{survey_, *link, run_};
    decode_sequence(input, sequence_);
    std::optional<SequenceFailure> failure = rig.player().explore(sequence_);
    const Findings::Group* group =
        failure ? findings_->add(rig.player(), {sequence_, std::move(failure->violation)}, never) : nullptr;
    if (group == nullptr) {
      fmt::print(
          stderr,
          "mbconform: that input does no harm after a fresh start; does mbc_firmware_reset restore all state?\n");
      return false;
    }
    print(*group);
    known_crashes_.insert(copy_of(input));
    // A request that crashes the firmware by itself is left out from now on.
    if (group->smallest.sequence.size() == 1) known_crashes_.insert(copy_of(sequence_.back().pdu));
    return group->verdict == Verdict::kWaived;
  }

  [[nodiscard]] bool would_crash_again(Bytes input) const {
    return known_crashes_.contains(copy_of(input)) ||
           std::any_of(sequence_.begin(), sequence_.end(),
                       [&](const FrameStep& step) { return known_crashes_.contains(copy_of(step.pdu)); });
  }

  void take_from_time_limit(Duration spent) {
    constexpr std::string_view kFlag = "-max_total_time=";
    for (std::string& word : words_) {
      const std::int64_t limit = word.starts_with(kFlag) ? parse_integer(word.substr(kFlag.size())).value_or(0) : 0;
      if (limit <= 0) continue;
      if (spent / 1s >= limit) std::_Exit(0);
      word = fmt::format("{}{}", kFlag, limit - spent / 1s);
    }
  }

  void print(const Findings::Group& group) const {
    CheckResult result = Findings::result_of(group);
    result.rerun = result.vector_file.empty()
                       ? ""
                       : fmt::format("mbconform replay {} --firmware LIB.so", shell_quoted(result.vector_file));
    if (group.verdict == Verdict::kWaived) return fmt::print(stderr, "mbconform: {} is waived; going on\n", result.id);
    fmt::print(stderr, "\nFAIL  {}\n{}\n", result.id, explanation({.line = run_.line}, result));
  }

  EntryPoints firmware_;
  FuzzerOptions options_;
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
  RunOptions run_;
  SurveyResult survey_;
  std::optional<Findings> findings_;
  std::optional<Generator> generator_;
  Supervisor supervisor_;
  std::set<ByteString> known_crashes_;  // Inputs and requests.
  std::optional<FirmwareDevice> device_;
  std::optional<VirtualLink> line_;
  std::optional<Rig> rig_;
  Sequence sequence_;
  Sequence other_;
};

// It is never destroyed: libFuzzer ends the process from wherever it is.
Engine* engine = nullptr;

}  // namespace
}  // namespace mbconform

using mbconform::engine;

void mbc_engine_start(const mbc_program* program, int* count, char*** words) {
  try {
    engine = new mbconform::Engine{*program, {*words, static_cast<std::size_t>(*count)}};
    std::vector<char*>& command = engine->start();
    *count = static_cast<int>(command.size() - 1);
    *words = command.data();
  } catch (const std::exception& error) {
    fmt::print(stderr, "mbconform: {}\n", mbconform::printable(error.what()));
    std::_Exit(dynamic_cast<const mbconform::LinkError*>(&error) != nullptr ? mbconform::kExitNoVerdict
                                                                            : mbconform::kExitBadInput);
  }
}

int mbc_engine_play(const uint8_t* input, size_t size) { return engine->play({input, size}); }

size_t mbc_engine_mutate(uint8_t* input, size_t size, size_t room, unsigned seed) {
  return engine->mutate({input, room}, std::min(size, room), seed);
}

size_t mbc_engine_cross(const uint8_t* first, size_t first_size, const uint8_t* second, size_t second_size,
                        uint8_t* into, size_t room, unsigned seed) {
  return engine->cross({first, first_size}, {second, second_size}, {into, room}, seed);
}

void mbc_engine_learn(uint16_t constant) {
  if (engine != nullptr) engine->learn(constant);
}

void mbc_engine_on_error() { mbconform::end_muted_child(); }
