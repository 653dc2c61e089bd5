#include "conformance/link/port_access.h"

#include <fmt/format.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <system_error>

namespace mbconform {
namespace {

std::string permission_advice(const std::string& path) {
  struct stat status{};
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

bool has_open(const std::filesystem::path& process, const std::filesystem::path& file) {
  std::error_code error;
  for (std::filesystem::directory_iterator open{process / "fd", error};
       !error && open != std::filesystem::directory_iterator{}; open.increment(error)) {
    if (std::error_code gone; std::filesystem::read_symlink(open->path(), gone) == file) return true;
  }
  return false;
}

std::string busy_advice(const std::string& path) {
  const std::string holder = holder_of(path);
  const bool may_be_modem_manager = holder.empty() || holder.find("ModemManager") != std::string::npos;
  return fmt::format(
      "; {} has it{}", holder.empty() ? "another program" : holder,
      may_be_modem_manager
          ? R"(. To keep ModemManager off an adapter, give it ENV{ID_MM_DEVICE_IGNORE}="1" in a udev rule)"
          : "");
}

}  // namespace

std::string holder_of(const std::string& path) {
  std::error_code error;
  std::string holders;
  const std::filesystem::path file = std::filesystem::canonical(path, error);
  if (error) return "";
  for (std::filesystem::directory_iterator process{"/proc", error};
       !error && process != std::filesystem::directory_iterator{}; process.increment(error)) {
    const std::string number = process->path().filename();
    if (std::isdigit(static_cast<unsigned char>(number[0])) == 0 || number == std::to_string(getpid()) ||
        !has_open(process->path(), file) ||
        (file.string().starts_with("/dev/pts/") && has_open(process->path(), "/dev/ptmx")))
      continue;
    std::string name;
    std::getline(std::ifstream{process->path() / "comm"}, name);
    holders += fmt::format("{}{} (process {})", holders.empty() ? "" : " or ", name, number);
  }
  return holders;
}

LinkError open_error(const std::string& path, int error) {
  if (error == ENOTTY) return LinkError{fmt::format("cannot open {}: it is not a serial port", path)};
  std::string advice;
  // A port such as /dev/ttyS3 often has a name but no hardware.
  if (error == ENOENT || error == EIO) advice = "; 'mbconform list ports' shows the serial ports";
  if (error == EACCES || error == EPERM) advice = permission_advice(path);
  if (error == EBUSY) advice = busy_advice(path);
  return LinkError{fmt::format("cannot open {}: {}{}", path, std::generic_category().message(error), advice)};
}

void lock_port(int descriptor, const std::string& path) {
  // The kernel lets root open a port that another program has made exclusive.
  int is_exclusive = 0;
  ioctl(descriptor, TIOCGEXCL, &is_exclusive);
  if (is_exclusive != 0 || (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK))
    throw open_error(path, EBUSY);
}

}  // namespace mbconform
