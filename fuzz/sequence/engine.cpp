// The sequence target: libFuzzer's inputs are timed frames for the user's firmware, and the profile is the oracle.

#include "fuzz/sequence/engine.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <cstdlib>
#include <cstring>

#include "conformance/firmware/firmware_device.h"
#include "conformance/firmware/firmware_link.h"
#include "conformance/firmware/process/shared_memory.h"
#include "conformance/fuzzing/generator.h"
#include "conformance/fuzzing/rig.h"
#include "conformance/fuzzing/search.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/profile_loader.h"
#include "fuzz/sequence/libfuzzer_flags.h"
#include "fuzz/sequence/options.h"
#include "fuzz/sequence/program_memory.h"
#include "fuzz/sequence/shared_search.h"
#include "fuzz/sequence/supervisor.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// libFuzzer has to start again, and to go through its corpus.
constexpr unsigned kCostOfANewFuzzer = 400;
constexpr std::size_t kMostUnexplainedDeaths = 20;

bool never() { return false; }

FuzzerOptions built_in_options(const mbc_program& program) {
  std::vector<std::string> words;
  for (const char* const* word = program.options; *word != nullptr; ++word) words.emplace_back(*word);
  FuzzerOptions options;
  options.read(words);
  return options;
}

std::vector<std::string> read_command_line(std::span<char*> words, FuzzerOptions& options) {
  std::vector<std::string> kept = options.read(std::vector<std::string>{words.begin() + 1, words.end()});
  kept.emplace(kept.begin(), words.front());
  return kept;
}

class Engine {
 public:
  Engine(const mbc_program& program, Firmware firmware, std::span<char*> words)
      : firmware_{std::move(firmware)},
        options_{built_in_options(program)},
        flags_{read_command_line(words, options_)},
        goes_on_{flags_.is_a_timed_search() && !options_.stops_at_first} {
    firmware_.entry_points.check(words.front());
    const Profile profile = load_profile(options_.profile);
    run_ = in_process_options(profile, options_.line);
    run_.unit = options_.unit;
    run_.settings = parse_settings(profile, options_.settings);
    run_.is_strict = options_.is_strict;
    findings_.emplace(options_.out, options_.waived, setup_of(options_.profile, run_));

    safe_link_.emplace(FirmwareSource{"/proc/self/exe", firmware_}, run_.line, run_.unit);
    safe_link_->set_muted(true);
    safe_link_->power_cycle();
    run_.line = safe_link_->line();
    survey_ = survey_target(profile, *safe_link_, run_);
    if (!firmware_.restore_memory) {
      survey_.notes.emplace_back(
          "the firmware's memory cannot be told from libFuzzer's, so only its own start resets it");
    }
    for (const std::string& note : survey_.notes) fmt::print(stderr, "mbconform: {}\n", printable(note));
    generator_.emplace(survey_.profile, run_.settings.credentials, program.scramble);
    safe_rig_.emplace(survey_, *safe_link_, run_);
  }

  // Returns only in the process that fuzzes, with libFuzzer's command line.
  std::vector<char*>& start() {
    if (goes_on_) flags_.make_sure_of_a_corpus();
    for (std::size_t starts = 0;; ++starts) {
      shared_.is_playing = false;
      const std::optional<FuzzerEnding> ending = fork_fuzzer();
      if (!ending) return become_the_fuzzer(starts);
      if (ending->was_told_to_stop || !shared_.is_playing || !explain_death(*ending))
        finish(ending->exit_status, starts);
      if (!flags_.has_time_left()) finish(0, starts);
    }
  }

  int play(Bytes input) {
    constexpr int kKeepOutOfCorpus = -1;
    if (!fatal_inputs_.empty() && fatal_inputs_.contains(copy_of(input))) return kKeepOutOfCorpus;
    decode_sequence(input, sequence_);
    search_->prepare(sequence_);
    shared_.begin_input(input, sequence_);
    const Findings::Group* group = search_->play(sequence_, never);
    shared_.is_playing = false;
    if (group != nullptr && report(*group) && !goes_on_) std::abort();
    return 0;
  }

  std::size_t mutate(std::span<std::uint8_t> room, std::size_t size, unsigned seed) {
    if (real_stderr_.is_open()) dup2(std::exchange(real_stderr_, {}).number(), STDERR_FILENO);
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

  void learn(std::uint16_t constant) {
    const OwnAllocations own;
    generator_->requests.learn(constant);
  }

 private:
  std::vector<char*>& become_the_fuzzer(std::size_t starts) {
    if (goes_on_) watch_firmware(shared_.note, firmware_.code, safe_link_->longest_call(), true);
    // What libFuzzer says at its start is worth reading once.
    if (goes_on_ && starts > 0) {
      real_stderr_ = Descriptor{dup(STDERR_FILENO)};
      dup2(Descriptor{open("/dev/null", O_WRONLY | O_CLOEXEC)}.number(), STDERR_FILENO);
    }
    device_ = make_firmware_device(firmware_, run_.line, run_.unit);
    rig_.emplace(survey_, line_.emplace(*device_, run_.line), run_);
    search_.emplace(rig_->player(), *findings_, shared_.steering, kCostOfANewFuzzer);
    words_ = flags_.for_start(starts);
    for (std::string& word : words_) pointers_.push_back(word.data());
    pointers_.push_back(nullptr);
    return pointers_;
  }

  // Plays the sequence that the fuzzer has died of where that does no harm. Returns whether the search goes on.
  bool explain_death(FuzzerEnding ending) {
    const std::size_t earlier_findings = shared_.new_findings;
    fatal_inputs_.insert(copy_of(shared_.input));
    Player& player = safe_rig_->player();
    Search search{player, *findings_, shared_.steering, kCostOfANewFuzzer};
    bool is_explained = false;
    // Other faults may show before the crash does.
    while (const Findings::Group* group = search.play(shared_.sequence(), never)) {
      is_explained = true;
      if (report(*group) && goes_on_ && group->smallest.violation.is_crash()) show_sanitizers_report(*group);
      if (group->smallest.violation.is_crash() || !group->remark.empty()) break;
    }
    is_explained = is_explained || player.stop();
    // A busy machine can make one call seem endless.
    if (!is_explained && (!goes_on_ || ending.exit_status != kEndlessLoopStatus)) return note_unexplained_death();
    return goes_on_ || shared_.new_findings == earlier_findings;
  }

  bool note_unexplained_death() {
    fmt::print(stderr,
               "mbconform: an input that ended the fuzzer does no harm after a fresh start. Does the firmware keep "
               "state outside "
               "its static data and its heap, as in a file, in a thread or in rand()?\n");
    if (goes_on_) fmt::print(stderr, "mbconform: that input is in {}\n", printable(flags_.save_input(shared_.input)));
    return ++unexplained_deaths_ < kMostUnexplainedDeaths && goes_on_;
  }

  void show_sanitizers_report(const Findings::Group& group) {
    safe_link_->set_muted(false);
    safe_rig_->player().replay(group.smallest.sequence,
                               [](const Violation& one, std::span<const FrameStep>) { return one.is_crash(); });
    safe_link_->set_muted(true);
    safe_link_->power_cycle();
  }

  // Returns whether it is new, and not waived.
  bool report(const Findings::Group& group) {
    if (!shared_.note_report(group.id)) return false;
    const int output = real_stderr_.is_open() ? real_stderr_.number() : STDERR_FILENO;
    if (group.verdict == Verdict::kWaived)
      return dprintf(output, "mbconform: %s is waived; going on\n", printable(group.id).c_str()), false;
    ++shared_.new_findings;
    CheckResult result = Findings::result_of(group);
    if (!result.vector_file.empty())
      result.rerun = fmt::format("mbconform replay {} --firmware LIB.so", shell_quoted(result.vector_file));
    std::string text = fmt::format("\nFAIL  {}\n{}\n", result.id, explanation({.line = run_.line}, result));
    if (goes_on_) {
      const Sequence& steps = group.smallest.sequence;
      const ByteString input = steps.size() <= kLongestSequence ? encode_sequence(steps) : copy_of(shared_.input);
      text += fmt::format("mbconform: the input is in {}; going on\n", printable(flags_.save_input(input)));
    }
    dprintf(output, "%s", text.c_str());
    return true;
  }

  [[noreturn]] void finish(int status, std::size_t restarts) {
    if (goes_on_) {
      flags_.remove_own_corpus();
      fmt::print(stderr, "mbconform: played {} inputs, with {} restarts. New findings: {}{}\n", shared_.inputs,
                 restarts, shared_.new_findings, shared_.new_findings > 0 ? ", in " + printable(options_.out) : "");
    }
    if ((shared_.new_findings > 0 || unexplained_deaths_ > 0) && (goes_on_ || status == 0)) status = kExitFails;
    safe_rig_.reset();
    safe_link_.reset();
    static_cast<void>(std::fflush(nullptr));
    _exit(status);
  }

  Firmware firmware_;
  FuzzerOptions options_;
  LibFuzzerFlags flags_;
  bool goes_on_;  // After a new finding.
  SharedSearch& shared_ = share_with_children<SharedSearch>();
  RunOptions run_;
  SurveyResult survey_;
  std::optional<Findings> findings_;
  std::optional<Generator> generator_;

  // The supervisor's. On this link the firmware runs in yet another process.
  std::optional<FirmwareLink> safe_link_;
  std::optional<Rig> safe_rig_;
  std::set<ByteString> fatal_inputs_;
  std::size_t unexplained_deaths_ = 0;

  // The fuzzer's.
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
  Descriptor real_stderr_;
  std::unique_ptr<FirmwareDevice> device_;
  std::optional<VirtualLink> line_;
  std::optional<Rig> rig_;
  std::optional<Search> search_;
  Sequence sequence_;
  Sequence other_;
};

// It is never destroyed: libFuzzer ends the process from wherever it is.
Engine* engine = nullptr;

}  // namespace
}  // namespace mbconform

using mbconform::engine;

void mbc_engine_before_constructors() { mbconform::start_tracking_the_heap(); }

void mbc_engine_start_program(const mbc_program* program, int* count, char*** words) {
  try {
    mbconform::Firmware firmware = mbconform::linked_firmware(*program);
    engine = new mbconform::Engine{*program, std::move(firmware), {*words, static_cast<std::size_t>(*count)}};
    std::vector<char*>& command = engine->start();
    *count = static_cast<int>(command.size() - 1);
    *words = command.data();
  } catch (const std::exception& error) {
    fmt::print(stderr, "mbconform: {}\n", mbconform::printable(error.what()));
    std::_Exit(dynamic_cast<const mbconform::LinkError*>(&error) != nullptr ? mbconform::kExitNoVerdict
                                                                            : mbconform::kExitBadInput);
  }
}

void mbc_engine_start(const mbc_program* program, int* count, char*** words) {
  mbc_program whole{};
  std::memcpy(&whole, program, offsetof(mbc_program, main));
  mbc_engine_start_program(&whole, count, words);
}

int mbc_engine_play(const uint8_t* input, size_t size) { return engine->play({input, size}); }

size_t mbc_engine_mutate(uint8_t* input, size_t size, size_t room, unsigned seed) {
  return engine->mutate({input, room}, std::min(size, room), seed);
}

size_t mbc_engine_cross(const uint8_t* first, size_t first_size, const uint8_t* second, size_t second_size,
                        uint8_t* into, size_t room, unsigned seed) {
  return engine->cross({first, first_size}, {second, second_size}, {into, room}, seed);
}

int mbc_engine_is_in_firmware() { return mbconform::firmware_activity.call != mbconform::FirmwareCall::kNone ? 1 : 0; }

void mbc_engine_learn(uint16_t constant) {
  if (engine != nullptr) engine->learn(constant);
}

void mbc_engine_on_error() { mbconform::on_asan_error(); }

void mbc_engine_on_undefined_behaviour() { mbconform::on_ubsan_report(true); }
