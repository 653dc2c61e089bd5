#include "conformance/firmware/process/crash_report.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <cstring>
#include <filesystem>

#include "conformance/link/command.h"

namespace mbconform {
namespace {

using Frames = std::vector<SourceLine>;  // The innermost first.

// What has been inlined from the system's headers, and our Arduino platform, only do what their caller asks.
bool is_the_users(const SourceLine& frame) {
  const std::filesystem::path file = std::filesystem::path{frame.file}.lexically_normal();
  return !file.native().starts_with("/usr/include/") && !file.native().starts_with("/usr/lib/") &&
         !file.parent_path().native().ends_with("/platforms/arduino");
}

Frames frames_of(const CrashNote::Stack& stack, SourceLines& source) {
  Frames frames;
  for (const std::uint32_t address : std::span{stack.addresses}.first(std::min(stack.depth, stack.addresses.size()))) {
    const std::vector<SourceLine>& lines = source.at(address);
    std::copy_if(lines.begin(), lines.end(), std::back_inserter(frames), is_the_users);
  }
  return frames;
}

bool is_same_call(const SourceLine& a, const SourceLine& b) {
  return a.function == b.function && (a.line != 0 ? a.line == b.line : a.address == b.address);
}

// The frames that several looks at a loop have in common. The innermost is then the loop's own, at its first line.
void keep_common_frames(Frames& frames, const Frames& other) {
  auto [own, others] = std::mismatch(frames.rbegin(), frames.rend(), other.rbegin(), other.rend(), is_same_call);
  if (own != frames.rend() && others != other.rend() && own->function == others->function) {
    if (others->line != 0 && (own->line == 0 || others->line < own->line)) *own = *others;
    ++own;
  }
  if (own != frames.rbegin()) frames.erase(frames.begin(), own.base());
}

Frames frames_of(const CrashNote& note, SourceLines& source) {
  Frames frames;
  for (const CrashNote::Stack& stack : std::span{note.stacks}.first(std::min(note.stack_count, note.stacks.size()))) {
    const Frames more = frames_of(stack, source);
    if (frames.empty()) frames = more;
    if (!more.empty()) keep_common_frames(frames, more);
  }
  return frames;
}

std::string frame_text(const SourceLine& frame) {
  std::string function = frame.function.empty() ? fmt::format("the code at 0x{:X}", frame.address) : frame.function;
  if (frame.line == 0) return function;
  return fmt::format("{} at {}:{}", function, std::filesystem::path{frame.file}.filename().string(), frame.line);
}

std::string where_text(const Frames& frames) {
  constexpr std::size_t kMostCallers = 2;
  std::string text = ", in " + frame_text(frames.front());
  for (std::size_t index = 1; index < std::min(frames.size(), 1 + kMostCallers) && !frames[index].function.empty();
       ++index)
    text += (index == 1 ? ", called from " : " and ") + frame_text(frames[index]);
  return frames.front().file.empty() ? text + " (build it with -g to see the file and the line)" : text;
}

std::string place_of(const SourceLine& frame, bool is_a_loop) {
  // Any line of a loop may be the one that was seen.
  if (is_a_loop) return frame.file.empty() ? "" : frame.file + ' ' + frame.function;
  return frame.line != 0 ? fmt::format("{}:{}", frame.file, frame.line) : fmt::format("{:X}", frame.address);
}

std::string mishap_text(CrashNote::Mishap mishap) {
  using enum CrashNote::Mishap;
  if (mishap == kNullPointer) return " on a null pointer";
  if (mishap == kStackOverflow) return " on a stack overflow";
  return mishap == kDivisionByZero ? " on a division by zero" : "";
}

Crash ending_of(const Death& death) {
  using enum Crash::Kind;
  if (WIFSIGNALED(death.wait_status)) return crash_of(death.wait_status);
  if (death.has_status(kEndlessLoopStatus)) return {kHalted, "is stuck in an endless loop"};
  if (death.has_status(kBlockedStatus)) return {kHalted, "is blocked: it waits for something that never comes"};
  if (death.has_status(kMainReturnedStatus)) return {kHalted, "returned from mbc_firmware_main"};
  return {kAborted, fmt::format("ended its process with status {}", WEXITSTATUS(death.wait_status))};
}

}  // namespace

bool Death::has_status(int status) const { return WIFEXITED(wait_status) && WEXITSTATUS(wait_status) == status; }

// A loop that spends nearly all of its time in a call may once be seen in itself, and once only in that call.
const Frames& CrashReporter::first_sighting_of_loop(const Frames& frames) {
  const auto is_the_same_loop = [&](const Frames& other) {
    const auto [own, others] =
        std::mismatch(frames.rbegin(), frames.rend() - 1, other.rbegin(), other.rend() - 1, is_same_call);
    return (own == frames.rend() - 1 || others == other.rend() - 1) && own->function == others->function;
  };
  const auto earlier = std::find_if(loops_.begin(), loops_.end(), is_the_same_loop);
  return earlier != loops_.end() ? *earlier : loops_.emplace_back(frames);
}

std::string CrashReporter::where(const CrashNote& note) {
  const Frames frames = frames_of(note, source_);
  return frames.empty() ? "" : where_text(frames);
}

Crash CrashReporter::describe(const Death& death) {
  const CrashNote& note = death.note;
  Crash crash = ending_of(death);
  crash.ending = crash.how;
  const std::string words{note.sanitizers_words.data(),
                          strnlen(note.sanitizers_words.data(), note.sanitizers_words.size())};
  crash.is_found_by_a_sanitizer = !words.empty();
  if (crash.is_found_by_a_sanitizer) crash.how = "was stopped by its sanitizer: " + words;
  if (note.signal > 0 && note.signal < NSIG)
    crash.how = crash_of(W_EXITCODE(0, note.signal)).how + mishap_text(note.mishap);
  const Frames frames = frames_of(note, source_);
  if (frames.empty()) return crash;
  crash.how += where_text(frames);
  const bool is_a_loop = death.has_status(kEndlessLoopStatus);
  const SourceLine& site = (is_a_loop ? first_sighting_of_loop(frames) : frames).front();
  crash.place = place_of(site, is_a_loop);
  crash.function = site.function;
  return crash;
}

}  // namespace mbconform
