#include "reports/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace mbconform {
namespace {

namespace fs = std::filesystem;

bool put(std::FILE* stream, std::string_view text) {
  return std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0;
}

// Returns errno, or 0.
int write_file(const fs::path& path, std::string_view text) {
  std::FILE* stream = std::fopen(path.c_str(), "we");
  if (stream == nullptr) return errno;
  const int error = put(stream, text) ? 0 : errno;
  return std::fclose(stream) != 0 && error == 0 ? errno : error;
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

OutputFile::OutputFile(fs::path path) : path_{std::move(path)} {
  if (is_standard_output()) return;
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

void OutputFile::write(std::string_view text, Sync sync) const {
  int error = 0;
  if (is_standard_output()) {
    // A reader such as `head` has had all that it wants.
    error = put(stdout, text) || errno == EPIPE ? 0 : errno;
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
