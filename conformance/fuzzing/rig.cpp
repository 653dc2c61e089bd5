#include "conformance/fuzzing/rig.h"

#include "core/base/hex.h"

namespace mbconform {

Terrain survey_terrain(const Profile& profile, Link& link, const RunOptions& options) {
  std::optional<Terrain> terrain;
  const auto survey = [&](Bench& bench) {
    const std::unique_ptr<Player> player = prepare_player(bench, false);
    terrain = {bench.profile, bench.session.probe, player->power_up_state().value(), {}, bench.session.notes};
    for (const Trouble& crash : bench.session.crashes) {
      const ByteString request = from_hex(crash.occasion).value_or(ByteString{});
      if (!request.empty()) terrain->crashes.push_back({{Pdu{request}}});
    }
  };
  const RunRecord record = run_checks(profile, {{"fuzz.survey", {}, survey}}, link, options);
  if (terrain) return *std::move(terrain);
  throw LinkError{record.results.empty() ? record.stopped_because : record.results.back().message};
}

Rig::Rig(const Terrain& terrain, Link& link, const RunOptions& options)
    : session_{terrain.profile,
               link,
               {options.line, options.unit, Level::kNever, options.timeout, nullptr, options.settings.claims}},
      device_{session_, {}},
      // Nothing else is on a virtual line.
      facts_{.absent_unit = Unit{static_cast<std::uint8_t>(options.unit.value == 94 ? 58 : 94)}},
      bench_{session_, device_, session_.profile, facts_, id_, rule_, Random{options.seed}},
      player_{bench_, options.is_strict} {
  session_.probe = terrain.probe;
  session_.is_in_a_check = true;
  player_.assume(terrain.power_up);
}

}  // namespace mbconform
