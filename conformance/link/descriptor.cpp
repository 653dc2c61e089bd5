#include "conformance/link/descriptor.h"

#include <poll.h>

#include <cerrno>
#include <system_error>

namespace mbconform {

bool Descriptor::wait_for(short event, Instant deadline) const {
  for (;;) {
    const Duration left = std::max<Duration>(deadline - host_time(), 0s);
    const timespec timeout{.tv_sec = static_cast<time_t>(left / 1s),
                           .tv_nsec = static_cast<std::int32_t>((left % 1s).count())};
    pollfd watched{.fd = number_, .events = event};
    const int ready = ppoll(&watched, 1, &timeout, nullptr);
    if (ready >= 0) return ready > 0;
    if (errno != EINTR) throw LinkError{"the link was lost: " + std::generic_category().message(errno)};
  }
}

}  // namespace mbconform
