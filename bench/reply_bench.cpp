// From a function 03 request to its finished reply.

#include "bench/libmodbus_peer.h"
#include "bench/measure.h"
#include "bench/traffic.h"
#include "core/framing/ascii_framer.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

constexpr std::uint16_t kHoldingRegisters = 200;

std::vector<ByteString> read_frames(std::uint16_t quantity, Mode mode) {
  Random random{quantity};
  std::vector<ByteString> frames(256);
  for (ByteString& frame : frames) {
    const Address start{static_cast<std::uint16_t>(random.between(0, kHoldingRegisters - quantity))};
    frame = copy_of(encode_frame(mode, {kBenchUnit, read_request(Table::kHolding, Extent{start, quantity})}));
  }
  return frames;
}

WireBytes answer(ReferenceSlave& slave, const FrameEvent& request, Mode mode) {
  return encode_frame(mode, {kBenchUnit, slave.serve(std::get<Frame>(request), {})});
}

void our_replies(benchmark::State& state, std::uint16_t quantity, Mode mode) {
  ReferenceSlave slave = generic_slave();
  AsciiFramer ascii;
  const std::vector<ByteString> frames = read_frames(quantity, mode);
  measure(state, frames.size(), [&] {
    for (Bytes frame : frames) {
      const WireBytes reply =
          answer(slave, mode == Mode::kRtu ? open_rtu_frame(frame) : ascii.on_bytes(frame, {}).value(), mode);
      insist(reply.size() > std::size_t{2} * quantity, "the read is served");
      benchmark::DoNotOptimize(reply.view().data());
    }
  });
}

void libmodbus_replies(benchmark::State& state, std::uint16_t quantity) {
  ReferenceSlave slave = generic_slave();
  const auto values = slave.memory().cells.run({Table::kHolding, Address{0}}, kHoldingRegisters);
  std::vector<std::uint16_t> registers{values.begin(), values.end()};
  modbus_mapping_t mapping{.nb_registers = kHoldingRegisters, .tab_registers = registers.data()};
  const LibmodbusPeer peer{kBenchUnit};
  const auto reply_to = [&](Bytes frame) {
    return modbus_reply(peer.context(), frame.data(), static_cast<int>(frame.size()), &mapping);
  };
  const std::vector<ByteString> frames = read_frames(quantity, Mode::kRtu);
  ByteString written;
  for (const Bytes frame : frames) {
    LibmodbusPeer::keep_next_write(written);
    reply_to(frame);
    insist(same_bytes(written, answer(slave, open_rtu_frame(frame), Mode::kRtu)), "both sides give the same reply");
  }
  measure(state, frames.size(), [&] {
    for (const Bytes frame : frames) insist(reply_to(frame) > 2 * quantity, "the read is served");
  });
}

[[maybe_unused]] const bool kReplyRows = [] {
  for (const std::uint16_t quantity : std::array<std::uint16_t, 2>{10, 125}) {
    const std::string row = "reply_" + std::to_string(quantity);
    add_side(row, "ours", [=](benchmark::State& state) { our_replies(state, quantity, Mode::kRtu); });
    add_side(row, "libmodbus", [=](benchmark::State& state) { libmodbus_replies(state, quantity); });
    add_side("ascii_" + row, "ours", [=](benchmark::State& state) { our_replies(state, quantity, Mode::kAscii); });
  }
  return true;
}();

}  // namespace
}  // namespace mbconform
