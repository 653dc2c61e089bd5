#include "conformance/authoring/learn.h"

#include <fmt/format.h>

#include "conformance/load/profile_loader.h"
#include "conformance/run/preparation.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

class Learner {
 public:
  explicit Learner(Duration budget) : budget_{budget} {}

  LearntDevice run(Link& link, RunOptions options) && {
    const Profile generic = load_profile("generic");
    end_ = link.now() + budget_;
    options.allowed = Level::kRead;
    options.prepare = [&](Master& master, Device& device, RunFacts& facts) { survey(master, device, options, facts); };
    options.on_finish = [&](const Master& master) { conclude(master); };
    Checks checks = generate_checks(generic, options.line.mode);
    const auto look = [this](int number) {
      return Check{
          fmt::format("learn.values-{}", number), {}, [this](CheckContext& context) { look_at_values(context); }};
    };
    checks.insert(checks.begin() + std::ssize(checks) / 3, look(3));
    checks.insert(checks.begin(), {look(1), look(2)});
    checks.push_back(look(4));
    for (Check& check : checks) {
      check.body = [this, original = check](CheckContext& context) {
        if (context.link.now() < end_) return original.run(context);
        ++cut_checks_;
        throw CheckSkipped{"the time is spent"};
      };
      check.needs = {};  // Finding out whether they are met takes time too.
    }
    learnt_.run = run_checks(generic, checks, link, options);
    return std::move(learnt_);
  }

 private:
  void survey(Master& master, Device& device, const RunOptions& options, RunFacts& facts) {
    prepare(master, device, options, facts, budget_ / 8);
    unfinished_surveys_ = facts.unfinished_surveys;
    // The sweeps get their whole time, so that they cover all that a later run will sample.
    facts.survey_time = {};
    for (const Table table : kWireTables) {
      master.model.profile.spec(read_function(table)).limit =
          static_cast<std::uint16_t>(device.cells.read_limit(table));
    }
    // The survey was judged before the profile had bent, and the checks meet the same answers again.
    master.background.forget_violations([](const Violation&) { return true; });
    master.session.observe_answers(
        [this, &master](Bytes request, Answer answer) { allow_answer(master, request, answer); });
  }

  void allow_answer(Master& master, Bytes request, Answer answer) {
    constexpr int kMostObjections = 4;
    Profile& profile = master.model.profile;
    const Request parsed = parse_request(profile, request);
    FunctionSpec& spec = profile.spec(parsed.function);
    for (int round = 0; round < kMostObjections; ++round) {
      const Decision decision = decide(profile, master.model.belief, request);
      const Objection* objection = decision.passing().contains(answer) ? nullptr : decision.against(answer);
      if (objection == nullptr || AnswerSet{answer} == AnswerSet{}) break;
      spec.policies.try_emplace(objection->situation, *objection->policy).first->second.pass |= {answer};
      learnt_.departures[{parsed.function, objection->situation}];
      if (objection->situation == Situation::kUnsupportedFunction && !objection->is_certain)
        spec.supported = Truth::kNo;
      for (SubFunction& sub : spec.sub_functions) {
        if (objection->situation == Situation::kUnsupportedSubFunction && &sub == called_sub_function(profile, parsed))
          sub.supported = Truth::kNo;
      }
    }
    const Decision decision = decide(profile, master.model.belief, request);
    for (const Objection& objection : decision.objections()) {
      if (objection.policy->pass.contains(answer) && (objection.is_certain || !answer.is_served()))
        answered_[{parsed.function, objection.situation}] |= {answer};
    }
  }

  void look_at_values(CheckContext& context) {
    constexpr Duration kLeastInterval = 1500ms;
    Master& master = context.master;
    if (last_look_ && master.link.now() < *last_look_ + kLeastInterval)
      master.transport.wait(*last_look_ + kLeastInterval - master.link.now());
    last_look_ = master.link.now();
    for (const Table table : kWireTables) {
      for (const AddressRange chunk : context.device.cells.chunks(table)) {
        const auto values = master.link.now() < end_ ? context.device.cells.try_read(table, chunk) : std::nullopt;
        for (std::size_t index = 0; values && index < values->size(); ++index) {
          const Cell cell{table, chunk.at(index)};
          if (first_values_.try_emplace(cell, (*values)[index]).first->second != (*values)[index])
            learnt_.live.insert(cell);
        }
      }
    }
  }

  void conclude(const Master& master) {
    learnt_.profile = master.model.profile;
    learnt_.line = master.line;
    learnt_.pause = master.timing.pause();
    learnt_.timeout = master.timing.timeout();
    learnt_.id_objects = master.session.figures().id_objects();
    learnt_.server_id = master.session.figures().server_id();
    // The standard lets a device serve more than its limit, but this one did not.
    for (const Table table : kWireTables) learnt_.departures[{read_function(table), Situation::kAboveLimit}];
    for (auto& [where, answers] : learnt_.departures) answers = answered_[where];
    std::erase_if(learnt_.departures, [](const auto& item) { return item.second == AnswerSet{}; });
    std::vector<std::string>& open = learnt_.not_probed;
    open.emplace_back(
        "every write, so which registers can be written, and their bounds; broadcasts; restarts; other function codes");
    open.emplace_back(
        "addresses that are neither listed nor refused below: a block that begins at no round address may be missed");
    for (const Table table : kWireTables) {
      const std::vector<AddressRange> runs = master.model.profile.present_runs(table);
      const std::size_t limit = master.model.profile.spec(read_function(table)).limit;
      if (!runs.empty() &&
          std::all_of(runs.begin(), runs.end(), [&](AddressRange run) { return run.count() < limit; })) {
        open.push_back(
            fmt::format("the most that {} can read, since no block is long enough", describe(read_function(table))));
      }
    }
    open.insert(open.end(), unfinished_surveys_.begin(), unfinished_surveys_.end());
    open.emplace_back("values that change more rarely than the run lasted");
    if (cut_checks_ > 0) {
      open.push_back(fmt::format("{} checks, which did not fit into {}; the device may still fail them", cut_checks_,
                                 duration_text(budget_)));
    }
  }

  Duration budget_;
  Instant end_;
  LearntDevice learnt_;
  std::map<std::pair<Function, Situation>, AnswerSet> answered_;
  std::map<Cell, std::uint16_t> first_values_;
  std::optional<Instant> last_look_;
  std::vector<std::string> unfinished_surveys_;
  std::size_t cut_checks_ = 0;
};

}  // namespace

LearntDevice learn_device(Link& link, RunOptions options, Duration budget) {
  return Learner{budget}.run(link, std::move(options));
}

}  // namespace mbconform
