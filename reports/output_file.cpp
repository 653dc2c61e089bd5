#include "reports/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdio>

namespace mbconform {
namespace {

namespace fs = std::filesystem;

bool put(std::FILE* stream, std::string_view text) {
  return std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0;
}

// Returns errno, or 0.
int write_and_close(std::FILE* stream, std::string_view text) {
  if (stream == nullptr) return errno;
  const int error = put(stream, text) ? 0 : errno;
  return std::fclose(stream) != 0 && error == 0 ? errno : error;
}

int write_file(const fs::path& path, std::string_view text) {
  return write_and_close(std::fopen(path.c_str(), "we"), text);
}

// Follows links one by one, since the last step, from /proc/self/fd, would lead to the file itself.
std::optional<int> descriptor_named_by(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  const fs::path descriptors = fs::canonical("/proc/self/fd", error);
  for (int links = 0; links < kMostLinks && !error; ++links) {
    const fs::path folder = fs::canonical(fs::absolute(path, error).parent_path(), error);
    const std::string name = path.filename();
    int number = 0;
    if (!error && folder == descriptors &&
        std::from_chars(name.data(), name.data() + name.size(), number).ec == std::errc{})
      return number;
    path = folder / fs::read_symlink(path, error);
  }
  return std::nullopt;
}

bool is_open_as(const fs::path& path, int descriptor) {
  struct stat named{};
  struct stat opened{};
  return stat(path.c_str(), &named) == 0 && fstat(descriptor, &opened) == 0 && S_ISREG(named.st_mode) &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

// Replacing such a file would lose what the shell or the program has put in it.
std::optional<int> descriptor_for(const fs::path& path) {
  if (path == "-") return STDOUT_FILENO;
  if (const auto named = descriptor_named_by(path)) return named;
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    if (is_open_as(path, descriptor)) return descriptor;
  }
  return std::nullopt;
}

// Of a file or a folder. Returns errno, or 0.
int sync_to_disk(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  // Some file systems cannot sync a folder.
  const int error = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  close(descriptor);
  return error;
}

}  // namespace

OutputFile::OutputFile(fs::path path) : path_{std::move(path)}, descriptor_{descriptor_for(path_)} {
  if (is_standard_output()) return;
  if (descriptor_) {
    const int flags = fcntl(*descriptor_, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) fail(EBADF);
    return;
  }
  if (path_.empty()) fail(ENOENT);
  std::error_code ignored;
  const fs::file_status status = fs::status(path_, ignored);
  if (fs::is_directory(status) || !path_.has_filename()) fail(EISDIR);
  if (fs::exists(status) && access(path_.c_str(), W_OK) != 0) fail(errno);
  is_stream_ = fs::exists(status) && !fs::is_regular_file(status);
  if (is_stream_) return;
  target_ = fs::exists(status) ? fs::canonical(path_, ignored) : path_;
  if (const int error = write_file(draft_path(), "")) fail(error);
  fs::remove(draft_path(), ignored);
}

fs::path OutputFile::draft_path() const { return target_.parent_path() / fmt::format(".mbconform-{}.tmp", getpid()); }

void OutputFile::fail(int error) const {
  throw OutputError{fmt::format("cannot write {}: {}", is_standard_output() ? "standard output" : path_.string(),
                                std::generic_category().message(error))};
}

CFile OutputFile::open_stream() const {
  CFile stream{descriptor_ ? fdopen(fcntl(*descriptor_, F_DUPFD_CLOEXEC, 0), "w") : std::fopen(path_.c_str(), "we")};
  if (!stream) fail(errno);
  return stream;
}

void OutputFile::write(std::string_view text, Sync sync) const {
  int error = 0;
  if (is_standard_output()) {
    // A reader such as `head` has had all that it wants.
    error = put(stdout, text) || errno == EPIPE ? 0 : errno;
  } else if (descriptor_) {
    error = write_and_close(fdopen(fcntl(*descriptor_, F_DUPFD_CLOEXEC, 0), "w"), text);
  } else if (is_stream_) {
    error = write_file(path_, text);
  } else {
    error = write_file(draft_path(), text);
    if (error == 0 && sync == Sync::kYes) error = sync_to_disk(draft_path());
    if (error == 0 && std::rename(draft_path().c_str(), target_.c_str()) != 0) error = errno;
    if (error == 0 && sync == Sync::kYes) error = sync_to_disk(fs::absolute(target_).parent_path());
    std::error_code ignored;
    fs::remove(draft_path(), ignored);
  }
  if (error != 0) fail(error);
}

}  // namespace mbconform
