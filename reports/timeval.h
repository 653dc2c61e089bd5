#pragma once

#include <sys/time.h>

#include "core/base/time.h"

namespace mbconform {

inline timeval as_timeval(Duration time) {
  return {.tv_sec = static_cast<time_t>(time / 1s), .tv_usec = static_cast<suseconds_t>(time % 1s / 1us)};
}

}  // namespace mbconform
