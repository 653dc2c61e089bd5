#include "conformance/checks/tools/frame_timers.h"

#include <fmt/format.h>

namespace mbconform {
namespace {

bool answers_the_probe(Master& master, std::span<const TxSegment> segments) {
  const Wire::Result result = master.transport.transact(segments, master.model.probe,
                                                        {Answer::served(), Answer::silence()}, master.timing.silence());
  return result.segments_sent == segments.size() && result.reception.answers(master.model.probe);
}

std::optional<Duration> bisect(Master& master, FrameTimer timer) {
  const PhaseScope phase{master.phase, Phase::kSurvey};
  const TxSegment whole = master.transport.frame(master.model.probe);
  bool is_in_step = answers_the_probe(master, {&whole, 1});
  const auto is_past_the_timer = [&](Duration silence) {
    const std::size_t head = whole.bytes.size() - 1;
    const std::array split{TxSegment{WireBytes{whole.bytes}.truncate(head), "the start of a request", silence},
                           TxSegment{WireBytes{whole.bytes.view().subspan(head)}, "its last byte"}};
    const std::array after_a_byte{TxSegment{WireBytes{}.byte(0x55), "a stray byte", silence}, whole};
    const bool is_past =
        timer == FrameTimer::kInnerGap ? !answers_the_probe(master, split) : answers_the_probe(master, after_a_byte);
    is_in_step = is_in_step && answers_the_probe(master, {&whole, 1});
    return is_past;
  };
  Duration before{};
  Duration past = 4 * master.line.timing().frame_gap;
  const bool has_the_timer =
      is_in_step && is_past_the_timer(past) && (timer == FrameTimer::kInnerGap || !is_past_the_timer(0s));
  while (has_the_timer && is_in_step && past - before > master.line.timing().character / 200) {
    const Duration middle = (before + past) / 2;
    (is_past_the_timer(middle) ? past : before) = middle;
  }
  if (!is_in_step && !master.recovery.power_cycle()) master.recovery.find_device_again();
  return has_the_timer && is_in_step ? std::optional{(before + past) / 2} : std::nullopt;
}

}  // namespace

std::vector<MeasuredGap> measure(CheckContext& context, FrameTimer timer) {
  std::vector<MeasuredGap> gaps;
  if (const auto silence = bisect(context.master, timer)) gaps.push_back({context.line, *silence});
  context.transport.evidence().keep_last(0);
  if (gaps.empty() || !context.guard.is_disposable()) return gaps;
  for (const std::uint32_t baud : {9600U, 115200U}) {
    LineSettings line = context.line;
    line.baud = baud;
    if (baud == context.line.baud || !context.link.change_line(line)) continue;
    Master master{
        context.profile, context.link, {.transport = {line, context.transport.unit()}, .allowed = kUnrestricted}};
    master.model.probe = context.probe;
    master.recovery.await_device(5s);
    if (const auto silence = bisect(master, timer)) gaps.push_back({line, *silence});
  }
  if (context.link.change_line(context.line)) context.recovery.power_cycle();
  context.transport.evidence().keep_last(0);
  return gaps;
}

std::string gap_text(const MeasuredGap& gap) {
  return fmt::format("{:.2f} ms ({:.2f} characters) at {} baud", to_milliseconds(gap.silence),
                     to_milliseconds(gap.silence) / to_milliseconds(gap.line.timing().character), gap.line.baud);
}

}  // namespace mbconform
