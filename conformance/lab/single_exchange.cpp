#include "conformance/lab/single_exchange.h"

#include <fmt/format.h>

#include "conformance/checks/tools/given_frames.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/reversal.h"
#include "conformance/lab/light_contact.h"
#include "conformance/lab/opened_frame.h"
#include "core/judge/judge.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

class FrameSender {
 public:
  FrameSender(const SendOptions& options, Mode mode)
      : options_{options}, opened_{options.is_raw ? open_frame(options.bytes, mode) : std::nullopt} {
    if (!options.is_raw) request_ = Pdu{options.bytes};
    if (opened_ && opened_->pdu.size() <= kMaxPdu) request_ = Pdu{opened_->pdu};
  }

  // The first exchange of a try is the user's. Later ones show whether the device is still there.
  void see(const ExchangeRecord& record) {
    if (std::exchange(is_next_, false)) exchange = record;
  }

  void prepare(Master& master, Device& device, RunOptions run, RunFacts& facts) {
    run.explored_tables = tables_to_explore(master, run);
    prepare_lightly(master, device, run, facts, options_.is_raw ? Bytes{} : request_.view(), [&] {
      is_next_ = true;
      std::optional<Violation> violation = master.session.try_ask(request_);
      // An adapter that echoes would pass for a device that answers a loopback.
      has_its_reply_ = exchange->latency && exchange->received != exchange->sent &&
                       (!violation || violation->attribution == Attribution::kDevice);
      if (has_its_reply_) first_violation_ = std::move(violation);
      if (!has_its_reply_) first_try_ = exchange->received_meaning;
      return has_its_reply_ && !first_violation_;
    });
  }

  void send(CheckContext& context) {
    if (!first_try_.empty()) {
      context.notes.add_once(fmt::format(
          "the frame was sent again after finding the device; the outcome of its first try was: {}", first_try_));
    }
    if (std::exchange(has_its_reply_, false)) {
      if (first_violation_) first_violation_->exchanges = {*exchange};
      return context.session.raise(settled(context, std::move(first_violation_)));
    }
    const TxSegment segment = options_.is_raw ? TxSegment{WireBytes{options_.bytes}, raw_meaning(context)}
                                              : context.transport.frame(request_);
    acts_ = context.guard.hazard_of(segment.bytes).level > Level::kWrite && !context.guard.is_disposable();
    require_given_frame(context, {segment.bytes, request_});
    prepare_given_frame(context, {segment.bytes, request_});
    if (!options_.keeps_changes && (!options_.is_raw || is_for(context.transport.unit())))
      require_old_values_accepted(context, request_);
    if (!request_.empty()) open_gates(context);

    const auto send_it = [&] {
      context.transport.evidence().keep_last(0);
      // The trials may have shown that the frame is not safe. Whatever went out next would then pass for it.
      context.guard.require(segment.bytes);
      is_next_ = true;
      return options_.is_raw ? send_raw(context, segment) : send_plain(context);
    };
    request_.empty() ? static_cast<void>(send_it()) : send_given_request(context, request_, send_it);
    if (options_.keeps_changes) keep_changes(context, segment);
  }

  std::optional<ExchangeRecord> exchange;

 private:
  // Only a write needs the map, and not one that is going to be refused for lack of scratch.
  [[nodiscard]] std::set<Table> tables_to_explore(const Master& master, const RunOptions& run) const {
    const std::optional<Table> table = table_written_by(request_);
    if (!table || run.allowed == Level::kRead) return {};
    const Hazard hazard = master.guard.hazard_of(master.transport.frame(request_).bytes);
    const bool lacks_scratch =
        hazard.needs_scratch && !master.guard.allows(hazard) && !run.settings.scratch[index_of(*table)];
    return lacks_scratch ? std::set<Table>{} : std::set{*table};
  }

  // If it cannot log in, the device's own answer is still worth having.
  void open_gates(CheckContext& context) const {
    if (const Obstacle closed = try_open_gates_for(context, request_); !closed.empty())
      context.notes.add_once("the frame was sent without access to its addresses: " + closed.reason);
  }

  // A run repeats a failure. The user's frame is repeated only if the line may be to blame, and if it does not act.
  [[nodiscard]] std::optional<Violation> settled(const CheckContext& context,
                                                 std::optional<Violation> violation) const {
    if (!violation || violation->finding.severity == Severity::kWarn) return violation;

    if (violation->attribution == Attribution::kDevice) {
      violation->attribution = Attribution::kCounted;
    } else if (acts_ && violation->attribution != Attribution::kCounted && !context.link.has_virtual_time()) {
      throw CheckUndecided{violation->finding.message +
                           ". The line may be to blame, but the frame acts on the device, so it was not sent again"};
    }
    return violation;
  }

  Answer send_plain(CheckContext& context) const {
    const auto review = [&](const Response&, std::optional<Violation>& violation) {
      violation = settled(context, std::move(violation));
    };
    return context.session.ask(request_, review).answer;
  }

  [[nodiscard]] bool is_for(Unit unit) const {
    return opened_ && opened_->is_sound && opened_->unit == unit && !request_.empty();
  }

  [[nodiscard]] std::string raw_meaning(const CheckContext& context) const {
    if (request_.empty()) return "bytes that make no frame";
    if (is_for(context.transport.unit())) return "";
    const std::string what = describe(parse_request(context.profile, request_));
    if (!opened_->is_sound) {
      return context.transport.evidence().is_secret(request_) ? what + "; damaged"
                                                              : fmt::format("{}; {}", what, opened_->check);
    }
    return opened_->unit == kBroadcast && !opened_->header ? "broadcast: " + what
                                                           : fmt::format("for unit {}: {}", opened_->unit.value, what);
  }

  Answer send_raw(CheckContext& context, const TxSegment& segment) const {
    Session& session = context.session;
    if (is_for(context.transport.unit())) {
      const AnswerSet passing = decide(context.profile, context.belief, request_).passing();
      const Policy policy{.pass = passing.contains(Answer::silence()) ? AnswerSet{Answer::served(), Answer::silence()}
                                                                      : AnswerSet{Answer::served()},
                          .rule = context.profile.spec(Function{request_[0]}).rule};

      session.raise(settled(context, session.try_expect({&segment, 1}, request_, policy, Attribution::kDevice)));
    } else {
      send_what_is_no_request(context, segment);
    }
    // A frame that is not the device's own must not be carried out, which is as good as a refusal.
    if (!is_for(context.transport.unit())) return kIllegalFunction;
    const ByteString reply = unmasked(exchange->received).value_or(ByteString{});
    return Answer::of(open_frame(reply, context.line.mode).value_or(OpenedFrame{}).pdu);
  }

  void send_what_is_no_request(CheckContext& context, const TxSegment& segment) const {
    const bool is_sound = opened_ && opened_->is_sound;
    const bool is_to_all = is_sound && opened_->unit == kBroadcast;
    const Rule& rule = !is_sound ? kDamageIsIgnored : (is_to_all ? kBroadcastIsSilent : kOtherUnitIsIgnored);
    const bool has_no_rule = context.line.mode == Mode::kTcp ||
                             segment.bytes.size() > (context.line.mode == Mode::kRtu ? kMaxRtuFrame : kMaxAsciiFrame);
    if (has_no_rule) {
      context.transport.transact({&segment, 1}, request_, {Answer::served(), Answer::silence()},
                                 context.timing.silence());
      context.notes.add_once("the profile has no rule for these bytes; the device only has to answer the next request");
      context.transport.connection().renew();
      return context.session.expect_alive(context.rule);
    }
    if (is_to_all && !request_.empty()) note_broadcast(context.profile, context.belief, request_);
    std::optional<Violation> violation = context.session.try_expect_silence(segment, rule, std::nullopt, request_);
    if (violation && is_sound && !is_to_all && !context.facts.is_alone) {
      throw CheckUndecided{fmt::format(
          "the frame is for unit {0}, but the unit under test is {1}, so the reply was not judged. Give --unit {0}; or "
          "--alone, if no other device is on the bus",
          opened_->unit.value, context.transport.unit().value)};
    }
    context.session.raise(settled(context, std::move(violation)));
    // A dead device is silent too.
    if (!is_to_all || request_.empty() || facts_of(Function{request_[0]}).table) context.session.expect_alive(rule);
  }

  // Logins, and whatever a faulty write has changed beside its target, are still put back.
  static void keep_changes(CheckContext& context, const TxSegment& segment) {
    std::vector<Cell> cells = context.guard.cells_reached(segment.bytes);
    for (const auto& [cell, line] : context.ledger.lines()) {
      if (cell.table == Table::kVariables) cells.push_back(cell);
    }
    for (const Cell cell : cells) {
      context.ledger.keep(cell);
      context.device.surroundings.stop_watching(cell);
    }
    context.undo.clear();
    context.ledger.port = {};
  }

  const SendOptions& options_;
  std::optional<OpenedFrame> opened_;
  Pdu request_;
  bool is_next_ = false;
  bool acts_ = false;
  bool has_its_reply_ = false;  // From the preparation.
  std::optional<Violation> first_violation_;
  std::string first_try_;  // What it got, if that was no usable reply.
};

}  // namespace

SingleExchange send_one_frame(const Profile& profile, Link& link, RunOptions run, const SendOptions& options) {
  FrameSender sender{options, run.line.mode};
  run.explored_tables.emplace();

  run.on_exchange = [&sender, other = run.on_exchange](const ExchangeRecord& record) {
    if (other) other(record);
    sender.see(record);
  };
  run.prepare = [&](Master& master, Device& device, RunFacts& facts) { sender.prepare(master, device, run, facts); };
  const Check check{
      "send",
      {"The frame gets a reply that the profile allows, and the device goes on answering.", profile.title},
      [&](CheckContext& context) { run_given_check(context, [&] { sender.send(context); }); }};
  SingleExchange done{run_checks(profile, {check}, link, run), sender.exchange};
  for (CheckResult& result : done.run.results) {
    if (result.id == check.id && result.verdict != Verdict::kFail && done.exchange) result.exchanges = {*done.exchange};
  }
  return done;
}

}  // namespace mbconform
