#pragma once

#include <map>
#include <memory>

#include "conformance/load/node.h"
#include "conformance/run/reference.h"
#include "conformance/run/runner.h"

namespace mbconform {

// An option of the command line.
struct TargetOption {
  std::string name;        // Such as "--port".
  std::string value_name;  // Such as "PATH". Empty for a flag.
  std::string help;
  // Throws an InputError if the value is wrong. It opens nothing.
  std::function<void(const std::string& value)> validate;
};

// What the user gave for the targets' options, by their names. A flag's value is empty.
using TargetWords = std::map<std::string, std::string, std::less<>>;

inline std::optional<std::string> value_of(const TargetWords& words, std::string_view option) {
  const auto found = words.find(option);
  return found != words.end() ? std::optional{found->second} : std::nullopt;
}

// A target that is open.
class Target {
 public:
  virtual ~Target() = default;
  virtual Link& link() = 0;
  // After the run: adds to the record what only the target knows, such as what it could not test.
  virtual void complete(RunRecord& record) = 0;
};

struct TargetSetup {
  std::string address;  // The value of the kind's own option.
  const TargetWords& words;
  const Node& profile_document;
  RunOptions& options;      // A target may add what it knows, such as its passwords.
  LineChoices stated_line;  // What the user has said of options.line.
};

template <class Kind>
std::unique_ptr<Target> open_as(const TargetSetup& setup) {
  return std::make_unique<Kind>(setup);
}

// One row of the table of targets.
struct TargetKind {
  TargetOption option;  // The one that chooses it.
  // Throws a LinkError or an InputError.
  std::unique_ptr<Target> (*open)(const TargetSetup& setup) = nullptr;
  std::vector<TargetOption> more_options;
  // Someone's device. It is only read unless --allow says more, and its old values are kept in a journal.
  bool is_real = true;
  bool has_virtual_time = false;
  bool is_a_chip = false;  // Its UART and its pins can be watched.
  bool address_is_a_path = false;
  std::optional<Mode> mode;  // If it has only one.
  // Otherwise, the one that its address implies unless the user says.
  std::optional<Mode> (*usual_mode)(const std::string& address) = nullptr;

  [[nodiscard]] Level default_level() const { return is_real ? Level::kRead : kUnrestricted; }
  // Under which a journal keeps its address.
  [[nodiscard]] std::string journal_key() const { return option.name.substr(2); }
};

}  // namespace mbconform
