#include "conformance/fuzzing/campaign.h"

#include <fmt/format.h>

#include "conformance/device/survey.h"
#include "conformance/fuzzing/generator.h"
#include "conformance/fuzzing/search.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// In sequences: a new process for firmware, or the timeouts and the restoring on a real line.
constexpr unsigned kCostOfARestart = 8;

std::unique_ptr<Player> player_for(CheckContext& context, bool is_strict, const std::set<Function>& functions) {
  Player::learn_functions(context, functions);
  auto player = std::make_unique<Player>(context, is_strict);
  if (auto state = player->learn_power_up_state()) player->assume(*std::move(state));
  return player;
}

// One that comes again is a finding like any other: it is saved, it can be waived, and it is not reported twice.
void adopt_crashes_of_the_survey(BackgroundLog& background, Search& search, const Player& player) {
  std::vector<Violation> crashes = background.crashes();
  std::erase_if(crashes, [&](const Violation& crash) {
    if (!crash.is_crash() || crash.request.empty()) return false;
    if (const Findings::Group* group = search.play({{crash.request}}, [] { return false; }))
      return group->smallest.violation.is_crash();
    return player.stop() && player.stop()->kind == crash.kind();
  });
  background.keep_first_crashes(0);
  for (Violation& crash : crashes) background.add_crash(std::move(crash));
}

class Campaign {
 public:
  Campaign(const RunOptions& run, const CampaignOptions& options, Findings& findings)
      : run_{run}, options_{options}, findings_{findings} {}

  void search(CheckContext& context) {
    const std::unique_ptr<Player> player = prepare_player(context, run_.is_strict);
    player->restart_with(options_.restart_device);
    const Generator generator{context.profile, context.model.credentials};
    // On a real line, a short sequence is quicker to shrink. In a child process, a long one shares the cost of a reset.
    const std::size_t most_steps = context.link.has_virtual_time() ? 3 * kLongestSequence : 3;
    const auto steering = std::make_unique<Steering>();
    Search search{*player, findings_, *steering, kCostOfARestart};
    if (context.link.has_virtual_time()) adopt_crashes_of_the_survey(context.master.background, search, *player);
    for (; !options_.is_over(sequences_) && !player->device_is_lost(); ++sequences_) {
      Sequence sequence = generator.fresh(most_steps, context.random);
      search.prepare(sequence);
      search.play(sequence, [&] { return is_out_of_time(context.master); });
      if (options_.on_progress) options_.on_progress(sequences_, findings_.groups().size());
    }
    player->finish();
    context.session.forget_warnings();  // Those of the last sequence alone.
    context.note = fmt::format("{} sequences", sequences_);
    // So that the runner looks for the device, and goes through every value that may have changed.
    context.undo.emplace_back([] {});
    const auto has_addresses = [&](Table table) { return !context.profile.present_runs(table).empty(); };
    if (!context.facts.surveyed.empty() && std::none_of(kWireTables.begin(), kWireTables.end(), has_addresses))
      throw CheckUndecided{empty_survey_message(*context.facts.surveyed.rbegin())};
  }

 private:
  // A virtual line shrinks in no time, and so always shrinks whole.
  [[nodiscard]] bool is_out_of_time(const Master& master) const {
    return !master.link.has_virtual_time() && options_.is_over(sequences_);
  }

  const RunOptions& run_;
  const CampaignOptions& options_;
  Findings& findings_;
  std::size_t sequences_ = 0;
};

void send_captured(CheckContext& context, Bytes request, Answer captured) {
  const Request parsed = parse_request(context.profile, request);
  const Table table = facts_of(parsed.function).table.value_or(Table::kHolding);
  if (const auto written = write_extent(parsed).value_or(Extent{}).range(); written && captured.is_served()) {
    context.device.backup.prepare_write(table, *written, true);
  } else if (const auto read = read_extent(parsed); read && captured.is_served()) {
    if (const auto& needs = context.profile.entry({table, read->start}).needs; !context.device.gates.open(needs))
      throw CheckSkipped{context.device.gates.closed_reason(needs)};
  }
  const Answer answer = context.session.ask(request).answer;
  if (answer == captured) return;
  context.transport.evidence().keep_last(answer.is_silence() ? 2 : 1);
  context.report(
      fmt::format("{}: got {}, but the capture has {}", describe(parsed), describe(answer), describe(captured)),
      Attribution::kDevice);
}

void send_vector(CheckContext& context, const StoredVector& vector) {
  const Sequence sequence = sequence_of(vector, passwords_by_key(context.master));
  if (vector.has_a_response) {
    context.note = vector.captured
                       ? "the data of the vector's response was not compared, only the kind of answer"
                       : "the vector's response was not compared, nor its data; the profile judged the reply";
    context.notes.replace(
        Notes::Topic::kVectorData,
        "the data in the vectors' responses was not compared with the device's; the profile judged each reply");
  }
  if (vector.captured) return send_captured(context, sequence.back().pdu, *vector.captured);
  std::set<Function> functions;
  for (const FrameStep& step : sequence) functions.insert(step.function());
  const std::unique_ptr<Player> player = player_for(context, vector.is_a_warning, functions);
  std::optional<SequenceFailure> failure = replay_finding(*player, sequence, vector.group);
  if (failure) return context.session.raise(std::move(failure->violation));
  if (!player->omission().empty()) throw CheckSkipped{player->omission()};
  const auto waits_long = [](const FrameStep& step) { return step.pause > Pause::kBrief; };
  if (!context.link.shows_timing() &&
      (vector.is_about_an_early_reply || std::any_of(sequence.begin(), sequence.end(), waits_long)))
    throw CheckSkipped{"it is about timing, which only firmware with the byte interface can show"};
}

}  // namespace

std::unique_ptr<Player> prepare_player(CheckContext& context, bool is_strict) {
  std::set<Function> functions;
  for (unsigned code = 1; code < kExceptionBit; ++code) functions.insert(static_cast<Function>(code));
  return player_for(context, is_strict, functions);
}

RunRecord run_campaign(const Profile& profile, Link& link, const RunOptions& run, const CampaignOptions& options,
                       Findings& findings) {
  Campaign campaign{run, options, findings};
  const Checks search{{"fuzz.sequences",
                       {"Every generated sequence gets answers that the profile allows.", profile.title},
                       [&](CheckContext& context) { campaign.search(context); }}};
  RunRecord record = run_checks(profile, search, link, run);
  const bool has_failed = std::any_of(findings.groups().begin(), findings.groups().end(),
                                      [](const auto& item) { return item.second.verdict == Verdict::kFail; });
  if (has_failed && !record.results.empty()) {
    // The findings take the place of the search's own result, which is the first.
    if (record.results.front().verdict == Verdict::kPass)
      record.notes.push_back("played " + record.results.front().message);
    record.results.erase(record.results.begin());
  }
  for (const auto& [key, group] : findings.groups()) record.results.push_back(Findings::result_of(group));
  return record;
}

Checks checks_of(const std::vector<StoredVector>& vectors) {
  Checks checks;
  std::set<std::string> ids;
  for (const StoredVector& vector : vectors) {
    const std::string id = vector.group.empty() ? "vector." + vector.id : vector.id;
    if (!ids.insert(id).second) vector.node->reject(fmt::format("the id '{}' is taken", vector.id));
    checks.push_back({id, vector.rule, [vector](CheckContext& context) { send_vector(context, vector); }});
  }
  return checks;
}

}  // namespace mbconform
