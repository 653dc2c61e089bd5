#pragma once

#include <filesystem>

#include "conformance/load/node.h"
#include "conformance/run/runner.h"
#include "reports/output_file.h"

namespace mbconform {

// How a device was reached.
struct JournalHeading {
  std::string profile;     // A name, or an absolute path.
  std::string target_key;  // The journal key of its kind of target, such as "port".
  std::string target;
  LineSettings line;
  Unit unit{1};
  Level allowed = Level::kWrite;
};

struct SavedValue {
  Cell cell;
  std::uint16_t value = 0;
  std::string secret;  // If set, the value is that of this --set key, and is not in the file.
};

// What a run has changed, or is about to, and has not yet put back. docs/lab.md describes the file.
struct JournalContents {
  JournalHeading heading;
  int address_base = 0;
  ByteString probe;
  std::vector<SavedValue> values;
  PortChanges port;
  std::vector<Unit> other_units;  // Where the device may be, if it has moved.

  [[nodiscard]] bool is_finished() const { return values.empty() && !port.has_any(); }
};

std::string journal_text(const JournalContents& contents);
// These throw an InputError.
JournalContents read_journal(const Node& document);
JournalContents load_journal(const std::filesystem::path& path);

// Keeps a run's ledger on disk.
class Journal {
 public:
  // Without a path, it is a new file in the user's state folder, which goes again once it is finished.
  // Throws if the file cannot be written, or is an unfinished journal that `continues` does not ask to go on with.
  Journal(const std::optional<std::string>& path, JournalHeading heading, bool continues = false);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  // Returns once the disk has it.
  void record(const Master& master, const RunFacts& facts);

  [[nodiscard]] bool is_finished() const { return contents_.is_finished(); }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  bool is_ours_to_remove_;
  JournalContents contents_;
  OutputFile file_;
};

// Whether the journal's target has been made since the file was last written. A pseudo-terminal's path is given to
// the next program that asks for one, so that would be another device.
bool target_is_newer(const JournalHeading& heading, const std::filesystem::path& journal);

// Those in the user's state folder that are about this device.
std::vector<std::filesystem::path> unfinished_journals(const JournalHeading& device);

}  // namespace mbconform
