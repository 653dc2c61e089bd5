#include "conformance/fuzzing/rig.h"

#include "core/base/hex.h"

namespace mbconform {

SurveyResult survey_target(const Profile& profile, Link& link, const RunOptions& options) {
  std::optional<SurveyResult> surveyed;
  const auto survey = [&](CheckContext& context) {
    const std::unique_ptr<Player> player = prepare_player(context, false);
    surveyed = {context.profile, context.session.probe, player->power_up_state().value(), {}, context.session.notes};
    for (const Violation& crash : context.session.crashes) {
      const ByteString request = from_hex(crash.occasion).value_or(ByteString{});
      if (!request.empty()) surveyed->crashes.push_back({{Pdu{request}}});
    }
  };
  const RunRecord record = run_checks(profile, {{"fuzz.survey", {}, survey}}, link, options);
  if (surveyed) return *std::move(surveyed);
  throw LinkError{record.results.empty() ? record.stopped_because : record.results.back().message};
}

Rig::Rig(const SurveyResult& surveyed, Link& link, const RunOptions& options)
    : session_{surveyed.profile,
               link,
               {options.line, options.unit, Level::kNever, options.timeout, nullptr, options.settings.credentials}},
      device_{session_, {}},
      // Nothing else is on a virtual line.
      facts_{.absent_unit = Unit{static_cast<std::uint8_t>(options.unit.value == 94 ? 58 : 94)}},
      context_{session_, device_, session_.profile, facts_, id_, rule_, Random{options.seed}},
      player_{context_, options.is_strict} {
  session_.probe = surveyed.probe;
  session_.is_in_a_check = true;
  player_.assume(surveyed.power_up);
}

}  // namespace mbconform
