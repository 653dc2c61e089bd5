#pragma once

#include "core/slave/reference_slave.h"

namespace mbconform {

inline constexpr Unit kBenchUnit{1};

const Profile& generic_profile();
ReferenceSlave generic_slave();

// How many items a request names: any number up to 16, as in most polling, or any that is legal.
enum class Quantities : std::uint8_t { kSmall, kAny };

// Requests for the generic slave: functions 01-06, 0Fh and 10h in equal shares and random order, with random addresses
// and data. One in 16 is for addresses that it lacks.
std::vector<ByteString> mixed_requests(std::size_t count, Quantities quantities);

// Such requests and the slave's replies, as the line carries them.
struct Recording {
  ByteString bytes;
  std::vector<std::uint16_t> frame_sizes;
};
Recording record_traffic(std::size_t least_bytes, Quantities quantities, Mode mode);

}  // namespace mbconform
