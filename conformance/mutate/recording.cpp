#include "conformance/mutate/recording.h"

namespace mbconform {

class Recording::Tap final : public Link {
 public:
  Tap(Link& link, std::vector<Deed>& deeds) : link_{link}, deeds_{deeds} {}

  [[nodiscard]] bool has_virtual_time() const override { return true; }
  [[nodiscard]] bool shows_timing() const override { return link_.shows_timing(); }
  [[nodiscard]] Instant now() const override { return link_.now(); }
  [[nodiscard]] Instant powered_at() const override { return link_.powered_at(); }
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override { return link_.receive(into, deadline); }

  Instant send(Bytes bytes, LineError error) override {
    return record([sent = copy_of(bytes), error](Link& link) { return link.send(sent, error); });
  }
  bool power_cycle() override {
    return record([](Link& link) { return link.power_cycle(); });
  }
  bool change_line(LineSettings line) override {
    return record([line](Link& link) { return link.change_line(line); });
  }
  void age_device(Duration time) override {
    record([time](Link& link) { link.age_device(time); });
  }

 private:
  template <class Action>
  std::invoke_result_t<Action, Link&> record(const Action& action) {
    deeds_.emplace_back(link_.now(), action);
    return action(link_);
  }

  Link& link_;
  std::vector<Deed>& deeds_;
};

Recording::Recording(LineDevice& slave, LineSettings line, const std::function<void(Link&)>& run) : line_{line} {
  VirtualLink link{slave, line};
  link.power_cycle();
  Tap tap{link, deeds_};
  run(tap);
  deeds_.emplace_back(link.now(), [](Link&) {});
}

std::vector<Recording::Heard> Recording::play_to(LineDevice& slave) const {
  VirtualLink link{slave, line_};
  link.power_cycle();
  std::vector<Heard> heard;
  for (const auto& [time, deed] : deeds_) {
    WireBytes bytes;
    std::optional<Instant> start;
    while (const std::optional<Arrival> arrival = link.receive(bytes, time)) start = start.value_or(arrival->start);
    heard.emplace_back(copy_of(bytes), start);
    // A longer reply must not delay all that follows.
    link.skip_to(time);
    deed(link);
  }
  return heard;
}

}  // namespace mbconform
