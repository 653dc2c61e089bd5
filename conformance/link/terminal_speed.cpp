#include "conformance/link/terminal_speed.h"

#include <asm/termbits.h>
#include <sys/ioctl.h>

namespace mbconform {

void set_any_speed(int terminal, std::uint32_t baud) {
  termios2 settings{};
  if (ioctl(terminal, TCGETS2, &settings) != 0) return;
  settings.c_cflag = (settings.c_cflag & ~tcflag_t{CBAUD}) | BOTHER;
  settings.c_ispeed = settings.c_ospeed = baud;
  ioctl(terminal, TCSETS2, &settings);
}

std::optional<std::uint32_t> speed_of(int terminal) {
  termios2 settings{};
  if (ioctl(terminal, TCGETS2, &settings) != 0) return std::nullopt;
  return settings.c_ospeed;
}

}  // namespace mbconform
