#include "conformance/lab/journal.h"

#include <fmt/chrono.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "reports/text.h"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

fs::path journal_folder() {
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && *state == '/') return fs::path{state} / "mbconform";
  const char* home = std::getenv("HOME");
  return home != nullptr && *home != '\0' ? fs::path{home} / ".local/state/mbconform" : fs::path{};
}

fs::path new_journal_path() {
  const fs::path folder = journal_folder();
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (folder.empty() || error || access(folder.c_str(), W_OK) != 0) {
    throw OutputError{fmt::format("cannot keep a journal of old values in {}; give --journal FILE",
                                  folder.empty() ? "$XDG_STATE_HOME or $HOME, as neither is set" : folder.string())};
  }
  const std::time_t now = std::time(nullptr);
  std::tm local_time{};
  localtime_r(&now, &local_time);
  return folder / fmt::format("journal-{:%Y%m%d-%H%M%S}-{}.yaml", local_time, getpid());
}

bool is_a_pseudo_terminal(const std::string& path) {
  std::error_code ignored;
  return fs::weakly_canonical(path, ignored).parent_path() == "/dev/pts";
}

bool is_about_the_same_device(const JournalHeading& run, const fs::path& journal, const JournalHeading& device) {
  if (run.unit != device.unit || run.target_key != device.target_key) return false;
  if (run.target == device.target) return !target_is_newer(run, journal);
  // An adapter may have come back under another name. Then the old one is gone, and the profile is the same.
  std::error_code ignored;
  const bool has_lost_its_name =
      fs::path{run.target}.is_absolute() && !is_a_pseudo_terminal(run.target) && !fs::exists(run.target, ignored);
  return has_lost_its_name && run.profile == device.profile && device.profile != "generic";
}

// A secret goes in by the key that gives it. One that no key gives can only be a login, which ends as if by a reset.
SavedValue saved_value(const Master& master, Cell cell, std::uint16_t value) {
  const Profile& profile = master.model.profile;
  const Entry& entry = profile.entry(cell);
  if (!entry.is_secret) return {cell, value};
  if (!entry.setting.empty()) return {cell, 0, entry.setting};
  for (const Cell other : profile.secret_cells) {
    const auto known = master.ledger.original(other) ? master.ledger.original(other) : master.model.belief.get(other);
    if (known == value && !profile.entry(other).setting.empty() && value != entry.resets_to)
      return {cell, 0, profile.entry(other).setting};
  }
  return {cell, static_cast<std::uint16_t>(entry.resets_to.value_or(entry.initial.value_or(0)))};
}

}  // namespace

Journal::Journal(const std::optional<std::string>& path, JournalHeading heading, bool continues)
    : path_{path ? fs::path{*path} : new_journal_path()},
      is_ours_to_remove_{!path || (continues && fs::absolute(path_).parent_path() == journal_folder())},
      contents_{std::move(heading)},
      file_{path_} {
  if (file_.is_standard_output()) throw InputError{"--journal needs a file"};
  std::error_code error;
  if (fs::file_size(path_, error) > 0 && !error) {
    // Anything else that is there is not ours to replace, and load_journal() says so.
    JournalContents old = load_journal(path_);
    if (continues) {
      contents_ = std::move(old);
      return;
    }
    if (!old.is_finished()) {
      throw InputError{
          fmt::format("{0} is the unfinished journal of an earlier run; 'mbconform restore {0}' puts its values back",
                      shell_quoted(path_.string()))};
    }
  }
  if (path) file_.write(journal_text(contents_), OutputFile::Sync::kYes);
}

Journal::~Journal() {
  std::error_code ignored;
  if (is_ours_to_remove_ && is_finished()) fs::remove(path_, ignored);
}

void Journal::record(const Master& master, const RunFacts& facts) {
  JournalContents now{contents_.heading, facts.address_base, copy_of(master.model.probe), {}, master.ledger.port};
  for (const auto& [cell, value] : master.ledger.values_to_put_back())
    now.values.push_back(saved_value(master, cell, value));
  for (const std::uint8_t unit : now.port.may_have_moved ? master.guard.own_units() : std::set<std::uint8_t>{})
    now.other_units.push_back(Unit{unit});
  file_.write(journal_text(now), OutputFile::Sync::kYes);
  contents_ = std::move(now);
}

bool target_is_newer(const JournalHeading& heading, const fs::path& journal) {
  struct stat terminal{};
  struct stat file{};
  return is_a_pseudo_terminal(heading.target) && stat(heading.target.c_str(), &terminal) == 0 &&
         stat(journal.c_str(), &file) == 0 &&
         std::tie(terminal.st_ctim.tv_sec, terminal.st_ctim.tv_nsec) >
             std::tie(file.st_mtim.tv_sec, file.st_mtim.tv_nsec);
}

std::vector<fs::path> unfinished_journals(const JournalHeading& device) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator file{journal_folder(), error}; !error && file != fs::directory_iterator{};
       file.increment(error)) {
    if (!file->path().filename().string().starts_with("journal-")) continue;
    try {
      const JournalContents contents = load_journal(file->path());
      if (!contents.is_finished() && is_about_the_same_device(contents.heading, file->path(), device))
        paths.push_back(file->path());
    } catch (const InputError&) {
      // It is another version's, or has just gone.
    }
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

}  // namespace mbconform
