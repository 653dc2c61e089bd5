#include "conformance/run/culprit.h"

#include <fmt/format.h>

#include "conformance/verdict/frame_rules.h"

namespace mbconform {
namespace {

// On the host's clock.
constexpr Duration kLongestSearch = 20s;

class CulpritSearch {
 public:
  CulpritSearch(CheckContext& context, std::span<const SentFrame> frames, const std::function<bool()>& shows)
      : context_{context},
        frames_{frames},
        shows_{shows},
        give_up_{context.link.has_virtual_time() ? Instant::max() : context.link.now() + kLongestSearch} {}

  std::optional<Culprit> run() {
    if (frames_.empty() || shows_after({})) return std::nullopt;
    std::size_t too_few = 0;
    std::size_t enough = 1;
    for (; !shows_after(frames_.last(enough)); enough = std::min(4 * enough, frames_.size())) {
      if (enough == frames_.size() || context_.link.now() > give_up_) return std::nullopt;
      too_few = enough;
    }
    while (enough - too_few > 1) {
      const std::size_t middle = (too_few + enough) / 2;
      (shows_after(frames_.last(middle)) ? enough : too_few) = middle;
    }
    const std::size_t index = frames_.size() - enough;
    const SentFrame& frame = frames_[index];
    const std::span<const SentFrame> alone = frames_.subspan(index, frame.is_continued && enough > 1 ? 2 : 1);
    Culprit culprit{
        .index = index, .is_enough = shows_after(alone), .exchange = first_exchange_, .stimulus = first_stimulus_};

    // Where time is real, one sighting may be chance.
    if (context_.link.now() > give_up_ ||
        (!context_.link.has_virtual_time() &&
         (!shows_after(culprit.is_enough ? alone : frames_.last(enough)) || shows_after({}))))
      return std::nullopt;
    return culprit;
  }

 private:
  bool shows_after(std::span<const SentFrame> frames) {
    BackgroundLog& background = context_.master.background;
    const std::size_t crashes = background.crashes().size();
    {
      const PhaseScope phase{context_.master.phase, Phase::kSurvey};
      if (!context_.recovery.power_cycle()) context_.recovery.find_device_again();
      send(frames);
    }
    context_.model.forget_values();
    background.keep_first_crashes(crashes);
    return context_.link.now() <= give_up_ && shows_();
  }

  void send(std::span<const SentFrame> frames) {
    Transport& transport = context_.transport;
    std::vector<TxSegment> segments;
    for (const SentFrame& frame : frames) {
      if (context_.link.now() > give_up_) return;
      segments.push_back({WireBytes{frame.bytes}, frame.meaning, frame.wait, frame.error, frame.oddity});
      if (frame.is_continued && &frame != &frames.back()) continue;
      const bool is_first = &frame == &frames[segments.size() - 1];
      const bool was_silent = frame.reply_size == 0;
      const Duration wait = was_silent && !context_.link.has_virtual_time()
                                ? std::min(frame.wait, context_.timing.short_silence())
                                : frame.wait;
      const AnswerSet expected = frame.request.empty() || frame.oddity != Oddity::kNone
                                     ? AnswerSet{Answer::silence()}
                                     : decide(context_.profile, context_.belief, frame.request).passing();
      const std::size_t sent = transport.transact(segments, frame.request, expected, wait).segments_sent;
      if (is_first && !transport.evidence().records(sent).empty()) {
        first_exchange_ = transport.evidence().records(sent).front();
        first_stimulus_ = context_.session.stimulus_of(transport.history().count() - sent);
      }
      segments.clear();
    }
  }

  CheckContext& context_;
  std::span<const SentFrame> frames_;
  const std::function<bool()>& shows_;
  Instant give_up_;
  ExchangeRecord first_exchange_;
  Stimulus first_stimulus_;
};

}  // namespace

std::optional<Culprit> find_culprit(CheckContext& context, std::span<const SentFrame> frames,
                                    const std::function<bool()>& shows) {
  return CulpritSearch{context, frames, shows}.run();
}

void blame(const Culprit& culprit, std::string_view where, Violation& failure) {
  failure.finding.message = fmt::format("\"{}\"{} damages the device, and a later request shows it: {}",
                                        culprit.exchange.sent_meaning, where, failure.finding.message);
  if (!failure.is_crash() && !failure.lost_the_device) failure.finding.rule = kRequestsDoNoDamage;
  const std::size_t innocent =
      failure.request.empty() ? 0 : failure.exchanges.size() - std::min<std::size_t>(failure.exchanges.size(), 1);
  failure.exchanges.erase(failure.exchanges.begin(), failure.exchanges.begin() + static_cast<std::ptrdiff_t>(innocent));
  failure.exchanges.insert(failure.exchanges.begin(), culprit.exchange);
  failure.stimulus = culprit.stimulus;
  failure.function = culprit.stimulus.request ? std::optional{culprit.stimulus.request->function} : std::nullopt;
  failure.subject.reset();
  failure.advice.clear();
  failure.is_fallout = true;
}

}  // namespace mbconform
