#include "conformance/checks/tools/counters.h"

#include <fmt/core.h>

#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"

namespace mbconform {
namespace {

std::function<void()> broadcast_source(Bench& bench, bool is_refused) {
  bench.session.require({Level::kDisruptive, "it sends a broadcast"});
  for (const Table table : {Table::kHolding, Table::kCoils}) {
    for (const Function function : bench.device.writers(table)) {
      if (bench.profile.spec(function).broadcast != BroadcastUse::kActs || !has_function(bench, function)) continue;
      const Cell cell{table, pick_target(bench, table, {.will_change = false}).first()};
      const auto request = is_refused ? refused_write(bench, function, cell.address)
                                      : write_request(function, cell.address, held_value(bench, cell));
      if (!request || bench.session.ask(*request).is_served() == is_refused) continue;
      return [&bench, sent = *request] { bench.session.broadcast(sent, kBroadcastIsSilent); };
    }
  }
  throw CheckSkipped{"a broadcast needs a write that the device takes, and addresses that are safe to change"};
}

Piece odd_piece(Bench& bench, Traffic traffic) {
  const Session& session = bench.session;
  if (traffic == Traffic::kForeign) return for_another_unit(session, absent_unit(bench), session.probe);
  if (traffic == Traffic::kBadChecksum) return with_bad_checksum(session, session.probe);
  Piece piece = session.piece(session.unit(), session.probe);
  if (traffic == Traffic::kLineError) {
    require_exact_timing(session);
    if (session.line.parity == Parity::kNone)
      return {piece.bytes, "a request with a framing error", {}, LineError::kFraming};
    return {piece.bytes, "a request with a parity error", {}, LineError::kParity};
  }
  if (session.line.mode != Mode::kRtu) throw CheckSkipped{"the rule is about RTU frames"};
  if (traffic == Traffic::kRunt) return {piece.bytes.truncate(2), "the first two bytes of a request"};
  return {piece.bytes.fill(kMaxRtuFrame, 0x55), "a request that runs on past 256 bytes"};
}

}  // namespace

CounterPanel::CounterPanel(Bench& bench) : bench_{bench} {
  for (const Counter& counter : bench.profile.counters) {
    if (const SubFunction* sub = shower_of(bench, counter.cell)) {
      requests_.push_back(sub_function_request(Function::kDiagnostics, sub->code, 0));
    } else if (counter.cell == bench.profile.event_count && has_function(bench, Function::kEventCounter)) {
      requests_.push_back(bare_request(Function::kEventCounter));
    } else {
      continue;
    }
    counters_.push_back(&counter);
  }
}

Values CounterPanel::read() {
  Values values;
  for (const Pdu& request : requests_) {
    const Response response = bench_.session.ask(request);
    if (!response.is_served()) throw CheckUndecided{"a counter could be read once, and then not"};
    values.push_back(word_at(response.pdu.view().last(2), 0));
  }
  return values;
}

void CounterPanel::raise_all() {
  if (counters_.empty()) return;
  for (std::size_t count = 0; count < 2 * counters_.size() + 12; ++count) bench_.session.ask(bench_.session.probe);
  for (const Pdu& request : refused_reads(bench_)) bench_.session.ask(request);
  if (bench_.session.line.mode != Mode::kTcp) traffic_source(bench_, Traffic::kBadChecksum)();
}

void CounterPanel::expect_cleared(std::size_t exchanges_then) {
  const Session& session = bench_.session;
  const bool probe_is_refused =
      !decide(bench_.profile, session.belief, session.probe).passing().contains(Answer::served());
  const std::size_t before_reading = session.exchange_count - exchanges_then;
  const Values values = read();
  const bool was_busy = session.exchange_count - exchanges_then > before_reading + values.size();
  for (std::size_t index = 0; index < values.size(); ++index) {
    // The clearing request and the reading one may each count themselves.
    const bool counts_our_requests =
        counters_[index]->counting[static_cast<std::size_t>(Traffic::kServed)] != Counting::kIgnores;
    const std::size_t most = counts_our_requests || probe_is_refused || was_busy
                                 ? session.exchange_count - exchanges_then - (values.size() - index - 1)
                                 : 0;
    if (values[index] <= most) continue;
    bench_.report(
        fmt::format("{} is {} after the counters were cleared; expected {}{}",
                    bench_.profile.entry(counters_[index]->cell).name, values[index], most > 0 ? "at most " : "", most),
        Proof::kDoubt);
  }
}

std::function<void()> traffic_source(Bench& bench, Traffic traffic) {
  Session& session = bench.session;
  if (traffic == Traffic::kServedBroadcast || traffic == Traffic::kRefusedBroadcast)
    return broadcast_source(bench, traffic == Traffic::kRefusedBroadcast);
  if (traffic == Traffic::kServed) {
    if (!session.ask(session.probe).is_served()) throw CheckSkipped{"no read that the device serves is known"};
    return [&session] { session.ask(session.probe); };
  }
  if (traffic == Traffic::kRefused) {
    const std::vector<Pdu> requests = refused_reads(bench);
    if (requests.empty()) throw CheckSkipped{"no read that the device must refuse is known"};
    return [&session, requests, next = std::size_t{0}]() mutable { session.ask(requests[next++ % requests.size()]); };
  }
  const Piece piece = odd_piece(bench, traffic);
  session.require(session.guard.hazard_of(piece.bytes));
  if (traffic == Traffic::kOverlong) return [&session, piece] { session.send_unjudged(piece); };
  return [&session, piece, traffic] {
    session.expect_silence(piece, traffic == Traffic::kForeign ? kOtherUnitIsIgnored : kBadChecksumIsIgnored,
                           session.short_silence());
  };
}

}  // namespace mbconform
