#include "conformance/fuzzing/rig.h"

namespace mbconform {

SurveyResult survey_target(const Profile& profile, Link& link, const RunOptions& options) {
  std::optional<SurveyResult> surveyed;
  const auto survey = [&](CheckContext& context) {
    const std::unique_ptr<Player> player = prepare_player(context, false);
    surveyed = {context.profile,
                context.probe,
                player->power_up_state().value(),
                context.transport.known_inputs().ranges(),
                {},
                context.notes.texts()};
    std::set<std::string> places;
    for (const Violation& crash : context.master.background.crashes()) {
      if (!crash.request.empty() && places.insert(crash.site.place).second)
        surveyed->crashes.push_back({{crash.request}});
    }
  };
  const RunRecord record = run_checks(profile, {{"fuzz.survey", {}, survey}}, link, options);
  if (surveyed) return *std::move(surveyed);
  throw LinkError{record.stopped_because.empty() && !record.results.empty() ? record.results.back().message
                                                                            : record.stopped_because};
}

Rig::Rig(const SurveyResult& surveyed, Link& link, const RunOptions& options)
    : master_{surveyed.profile, link, master_options(options)},
      device_{master_, {}},
      // Nothing else is on a virtual line.
      facts_{.absent_unit = Unit{static_cast<std::uint8_t>(options.unit.value == 94 ? 58 : 94)}},
      context_{master_, device_, facts_, faults_, id_, rule_, Random{options.seed}},
      player_{context_, options.is_strict} {
  master_.model.probe = surveyed.probe;
  master_.transport.known_inputs().cover(surveyed.known_inputs);

  player_.assume(surveyed.power_up);
}

}  // namespace mbconform
