#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/frame_timers.h"
#include "conformance/checks/tools/odd_frames.h"

namespace mbconform {

// The silences inside an RTU frame and between two, on virtual time.

namespace {

// For timers that count in ticks, or round.
constexpr bool is_short_of(Duration measured, Duration due) { return measured < due * 95 / 100; }

void note_figures(CheckContext& context, std::string_view name, std::span<const MeasuredGap> gaps,
                  const std::function<Duration(LineSettings)>& standard) {
  std::vector<std::string> figures;
  for (const MeasuredGap& gap : gaps)
    figures.push_back(fmt::format("{}, against {:.2f} ms", gap_text(gap), to_milliseconds(standard(gap.line))));
  if (figures.empty()) return;
  context.note = fmt::format("{}: {}", name, fmt::join(figures, "; "));
  context.notes.add_once(context.note);
}

// Firmware may be built for one speed, so a figure at another is never more than a warning.
std::string speed_remark(const CheckContext& context, const MeasuredGap& gap) {
  return gap.line.baud == context.line.baud
             ? ""
             : fmt::format(". If the device is meant for that speed, run with --baud {}", gap.line.baud);
}

void inner_gap(CheckContext& context) {
  // The byte after the gap must also have ended before the frame could.
  const LineTiming timing = context.line.timing(context.profile.line.frame_gap_characters);
  const Duration silence = (timing.inner_gap + timing.frame_gap - timing.character) / 2;
  context.session.expect(split_probe(context, 1, silence), context.probe,
                         context.profile.policy(Situation::kSplitFrame), Attribution::kDevice);
}

void short_gap_is_legal(CheckContext& context) {
  const std::vector<MeasuredGap> gaps = measure(context, FrameTimer::kInnerGap);
  note_figures(context, "t1.5, the longest silence that it allows inside a frame", gaps,
               [](LineSettings line) { return line.timing().inner_gap; });
  // The state diagram restarts its timer at the end of each character, so that timer sees the next character too.
  const LineTiming timing = context.line.timing();
  Duration silence = (timing.inner_gap - timing.character) * 4 / 5;
  if (const auto promised = context.profile.line.tolerated_gap_characters) {
    silence =
        std::min(timing.inner_gap, context.line.time_of_bits(*promised * context.line.character_bits())) * 95 / 100;
  }
  expect_of_probe(context, split_probe(context, 1, silence), {Answer::served()});
  for (const MeasuredGap& gap : gaps) {
    if (!is_short_of(gap.silence, gap.line.timing().inner_gap)) continue;
    context.report(fmt::format("a frame is dropped if it has a silence of more than {}; the standard's text allows "
                               "{:.2f} ms, and its state diagram one character less{}",
                               gap_text(gap), to_milliseconds(gap.line.timing().inner_gap), speed_remark(context, gap)),
                   Attribution::kDevice, Severity::kWarn);
  }
}

void least_gap(CheckContext& context) {
  const double characters = context.profile.line.frame_gap_characters;
  std::vector<MeasuredGap> gaps = measure(context, FrameTimer::kFrameGap);
  // A receiver learns of a byte only at its end, so its timer has run for that character too.
  for (MeasuredGap& gap : gaps) gap.silence += gap.line.timing().character;
  note_figures(context, "t3.5, the time after a frame's last byte at which it ends", gaps,
               [&](LineSettings line) { return line.timing(characters).frame_gap; });

  // A timer with a coarse tick misses this by a little, so it is only warned of.
  const std::array segments{TxSegment{WireBytes{}.byte(0x55), "a stray byte, then just enough silence to end a frame",
                                      context.line.timing(characters).frame_gap * 105 / 100},
                            context.transport.frame(context.probe)};
  context.session.expect(segments, context.probe,
                         {.pass = {Answer::served()}, .warn = {Answer::silence()}, .rule = context.rule},
                         Attribution::kDevice);
  for (const MeasuredGap& gap : gaps) {
    const LineTiming timing = gap.line.timing(characters);
    const bool is_short = is_short_of(gap.silence, timing.frame_gap);
    if (!is_short && gap.silence - timing.character <= timing.frame_gap * 105 / 100) continue;
    const std::string message = fmt::format("a frame ends after {}; it should after {:.2f} ms{}", gap_text(gap),
                                            to_milliseconds(timing.frame_gap), speed_remark(context, gap));
    // Above 19200 baud the fixed 1.75 ms is only advice.
    const Duration least = std::min(timing.frame_gap, gap.line.time_of_bits(characters * gap.line.character_bits()));
    if (gap.line.baud == context.line.baud && is_short_of(gap.silence, least))
      context.session.raise(Violation{make_finding({FindingKind::kEarly}, context.rule, message)});
    context.report(message, Attribution::kDevice, Severity::kWarn);
  }
}

}  // namespace

void add_gap_checks(const Profile& profile, Checks& checks) {
  const std::string framing = "Serial Line V1.02, 2.5.1.1";
  checks.insert(
      checks.end(),
      {{"rtu.inner-gap", profile.policy(Situation::kSplitFrame).rule, inner_gap, kNeedsExactTiming},
       {"rtu.short-gap",
        {"A silence of less than 1.5 characters does not break a frame.", framing},
        short_gap_is_legal,
        kNeedsExactTiming},
       {"rtu.least-gap", {"The stated silence is enough to end a frame.", framing}, least_gap, kNeedsExactTiming}});
}

}  // namespace mbconform
