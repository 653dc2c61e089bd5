#include "conformance/link/port.h"

#include <fmt/core.h>
#include <grp.h>
#include <linux/major.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cerrno>
#include <filesystem>

namespace mbconform {
namespace {

std::string permission_advice(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return "";
  group entry{};
  group* found = nullptr;
  std::vector<char> storage(0x10000);
  getgrgid_r(status.st_gid, &entry, storage.data(), storage.size(), &found);
  const std::string name = found != nullptr ? found->gr_name : std::to_string(status.st_gid);
  constexpr mode_t kGroupUse = S_IRGRP | S_IWGRP;
  if ((status.st_mode & kGroupUse) != kGroupUse || status.st_gid == 0) {
    return fmt::format("; it belongs to the group {}, but only its owner can use it: change its group and mode", name);
  }
  return fmt::format("; it belongs to the group {0}: run 'sudo usermod -aG {0} $USER' and log in again", name);
}

bool is_pseudo_terminal(dev_t device) {
  const unsigned number = major(device);
  return number >= UNIX98_PTY_SLAVE_MAJOR && number < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

}  // namespace

LinkError open_error(const std::string& path, int error) {
  std::string advice;
  if (error == ENOENT) advice = "; 'mbconform list ports' shows the serial ports";
  if (error == EACCES || error == EPERM) advice = permission_advice(path);
  if (error == EBUSY) advice = "; another program has it";
  return LinkError{fmt::format("cannot open {}: {}{}", path, std::generic_category().message(error), advice)};
}

std::unique_ptr<Port> open_port(const std::string& path, LineSettings line) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) throw open_error(path, errno);
  if (!S_ISCHR(status.st_mode)) throw LinkError{fmt::format("cannot open {}: it is not a serial port", path)};
  if (is_pseudo_terminal(status.st_rdev)) return open_pseudo_terminal(path, line);
  // libserialport refuses links such as those in /dev/serial/by-id.
  return open_serial_port(std::filesystem::canonical(path), line);
}

}  // namespace mbconform
