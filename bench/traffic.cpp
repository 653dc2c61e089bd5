#include "bench/traffic.h"

#include "conformance/load/profile_loader.h"
#include "conformance/run/reference.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

Pdu mixed_request(Random& random, Quantities quantities) {
  using enum Function;
  constexpr std::array kFunctions{kReadCoils, kReadDiscrete,  kReadHolding, kReadInput,
                                  kWriteCoil, kWriteRegister, kWriteCoils,  kWriteRegisters};
  constexpr std::size_t kAbsentAddresses = 0x8000;
  const FunctionFacts& facts = facts_of(random.pick(kFunctions));
  const std::size_t present = generic_profile().reference.ranges[index_of(*facts.table)].front().count();
  const std::size_t count =
      1 + random.below(std::min<std::size_t>(facts.max_quantity, quantities == Quantities::kSmall ? 16 : present));
  const Address start{
      static_cast<std::uint16_t>(random.below(present - count + 1) + (random.one_in(16) ? kAbsentAddresses : 0))};
  if (facts.only_reads) return read_request(*facts.table, Extent{start, static_cast<std::uint16_t>(count)});
  std::vector<std::uint16_t> values(count);
  for (std::uint16_t& value : values) value = holds_bits(*facts.table) ? random.word() % 2 : random.word();
  return write_request(facts.function, start, values);
}

}  // namespace

const Profile& generic_profile() {
  static const Profile profile = load_profile("generic");
  return profile;
}

ReferenceSlave generic_slave() { return {reference_profile(generic_profile()), kBenchUnit}; }

std::vector<ByteString> mixed_requests(std::size_t count, Quantities quantities) {
  Random random{1};
  std::vector<ByteString> requests(count);
  for (ByteString& request : requests) request = copy_of(mixed_request(random, quantities));
  return requests;
}

Recording record_traffic(std::size_t least_bytes, Quantities quantities, Mode mode) {
  Random random{1};
  ReferenceSlave slave = generic_slave();
  Recording recording;
  while (recording.bytes.size() < least_bytes) {
    const Pdu request = mixed_request(random, quantities);
    for (const Pdu& pdu : {request, slave.serve({kBenchUnit, request}, {})}) {
      const WireBytes wire = encode_frame(mode, {kBenchUnit, pdu});
      recording.bytes.insert(recording.bytes.end(), wire.view().begin(), wire.view().end());
      recording.frame_sizes.push_back(static_cast<std::uint16_t>(wire.size()));
    }
  }
  return recording;
}

}  // namespace mbconform
