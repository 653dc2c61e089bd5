// Faults in diagnostics, the event log, files, queues and identification.

#include "conformance/faults/behaviours.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

using enum Function;

// Calls `handler` for one diagnostic, and serves the others.
TurnHandler on_diagnostic(Action action, RequestHandler handler) {
  return on_request(
      {kDiagnostics}, [action, handler = std::move(handler)](Turn& turn, const Request& request, Bytes pdu) {
        const SubFunction* sub = called_sub_function(turn.slave.profile(), request);
        sub != nullptr && sub->action == action&& pdu.size() == 5 ? handler(turn, request, pdu) : turn.serve();
      });
}

void only_echoes(Turn& turn, const Request& /*request*/, Bytes pdu) {
  if (turn.slave.memory().cells.listen_only) return turn.serve();
  turn.reply_unit = turn.slave.unit();
  turn.reply = Pdu{pdu};
}

// Changes a byte of the normal reply, if it has that byte.
TurnHandler adding_to_byte(Function function, std::size_t index, std::uint8_t amount) {
  return after_serving({function}, [=](Turn& turn, const Request&, Bytes) {
    if (index < turn.reply.size()) turn.reply[index] += amount;
  });
}

void acts_while_listening(Turn& turn, const Request& request, Bytes /*pdu*/) {
  bool& listen_only = turn.slave.memory().cells.listen_only;
  if (!listen_only || !write_extent(request)) return turn.serve();
  listen_only = false;
  turn.serve();
  turn.reply.clear();
  listen_only = true;
}

void empties_the_queue(Turn& turn, const Request& request, Bytes /*pdu*/) {
  turn.slave.memory().cells.set({Table::kHolding, std::get<ReadFifo>(request.body).pointer}, 0);
}

void reads_past_the_file(Turn& turn, const Request& /*request*/, Bytes pdu) {
  turn.serve();
  if (Answer::of(turn.reply) != kIllegalAddress || pdu.size() != 9 || pdu[8] != 2 || pdu[6] == 0) return;
  Pdu earlier{pdu};
  --earlier[6];
  serve_instead(turn, earlier);
}

void calibrates_to_zero(Turn& turn, const Request& /*request*/, Bytes pdu) {
  if (pdu.size() == 5 && pdu[2] == 0) turn.slave.memory().cells.set({Table::kHolding, Address{1}}, 0);
}

}  // namespace

Behaviours service_behaviours() {
  return {
      {"loopback-seven-bits", on_diagnostic(Action::kLoopback,
                                            [](Turn& turn, const Request&, Bytes pdu) {
                                              turn.serve();
                                              if (turn.reply.size() == pdu.size()) turn.reply[4] &= 0x7FU;
                                            })},
      {"loopback-cut-short",
       after_serving({kDiagnostics},
                     [](Turn& turn, const Request&, Bytes) { turn.reply.truncate(turn.reply[2] == 0 ? 5 : kMaxPdu); })},
      {"counter-reply-too-long", on_diagnostic(Action::kShow,
                                               [](Turn& turn, const Request&, Bytes) {
                                                 turn.serve();
                                                 if (Answer::of(turn.reply).is_served()) turn.reply.word(0);
                                               })},
      {"counters-eight-bits", on_diagnostic(Action::kShow,
                                            [](Turn& turn, const Request&, Bytes) {
                                              turn.serve();
                                              if (Answer::of(turn.reply).is_served()) turn.reply[3] = 0;
                                            })},
      {"clear-wipes-registers", on_diagnostic(Action::kClearCounters,
                                              [](Turn& turn, const Request&, Bytes) {
                                                turn.serve();
                                                turn.slave.memory().cells.set({Table::kHolding, Address{0x0A}}, 0);
                                              })},
      {"file-end-unchecked", on_request({kReadFile}, reads_past_the_file)},
      {"file-long-write-refused", after_serving({kWriteFile},
                                                [](Turn& turn, const Request&, Bytes pdu) {
                                                  if (pdu.size() > 128) turn.reply = Pdu{}.byte(0x95).byte(2);
                                                })},
      {"westlock-short-call-obeyed",
       on_request({kProgram},
                  [](Turn& turn, const Request&, Bytes pdu) {
                    serve_instead(turn, Pdu{pdu}.fill(5, 0).truncate(std::max<std::size_t>(pdu.size(), 5)));
                  })},
      {"westlock-calibrates-to-zero", after_serving({kProgram}, calibrates_to_zero)},
      {"statistics-node-type", on_diagnostic(Action::kStatistics,
                                             [](Turn& turn, const Request&, Bytes) {
                                               turn.serve();
                                               if (turn.reply.size() > kStatisticsBytes) turn.reply[8] = 9;
                                             })},
      {"statistics-without-data", on_diagnostic(Action::kStatistics, only_echoes)},
      {"clear-does-nothing", on_diagnostic(Action::kClearCounters, only_echoes)},
      {"restart-does-nothing", on_diagnostic(Action::kRestart, only_echoes)},
      {"delimiter-ignored", on_diagnostic(Action::kDelimiter, only_echoes)},
      {"acts-in-listen-only", on_request({}, acts_while_listening)},
      {"event-counter-counts-itself", after_serving({kEventCounter},
                                                    [](Turn& turn, const Request&, Bytes) {
                                                      const auto count = static_cast<std::uint16_t>(
                                                          word_at(turn.reply.view().subspan(3), 0) + ++turn.memo);
                                                      turn.reply.truncate(3).word(count);
                                                    })},
      {"log-count-wrong", adding_to_byte(kEventLog, 4, 1)},
      {"log-oldest-first", after_serving({kEventLog},
                                         [](Turn& turn, const Request&, Bytes) {
                                           for (std::size_t low = 8, high = turn.reply.size() - 1; low < high;)
                                             std::swap(turn.reply[low++], turn.reply[high--]);
                                         })},
      {"log-hides-broadcasts", after_serving({kEventLog},
                                             [](Turn& turn, const Request&, Bytes) {
                                               for (std::size_t index = 8; index < turn.reply.size(); ++index) {
                                                 if (turn.reply[index] == (kReceiveEvent | kReceivedBroadcastBit))
                                                   turn.reply[index] = kReceiveEvent;
                                               }
                                             })},
      {"file-second-group-wrong", after_serving({kReadFile},
                                                [](Turn& turn, const Request&, Bytes pdu) {
                                                  if (pdu[1] > 7) turn.reply[turn.reply.size() - 1] ^= 1U;
                                                })},
      {"file-write-not-stored",
       after_serving({kWriteFile}, [](Turn& turn, const Request&, Bytes) { turn.slave.memory().file_records[5] = 0; })},
      {"fifo-count-wrong", adding_to_byte(kReadFifo, 4, 1)},
      {"fifo-emptied-by-reading", after_serving({kReadFifo}, empties_the_queue)},
      {"identification-ignores-object", after_serving({kIdentification},
                                                      [](Turn& turn, const Request&, Bytes pdu) {
                                                        if (pdu[2] == 1)
                                                          serve_instead(turn, Pdu{pdu}.truncate(3).byte(0));
                                                      })},
  };
}

}  // namespace mbconform
