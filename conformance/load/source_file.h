#pragma once

#include <map>
#include <string>
#include <string_view>

namespace mbconform {

// The file that nodes come from. It remembers the characters in it that cannot be seen, since they explain errors
// that would otherwise make no sense.
class SourceFile {
 public:
  explicit SourceFile(std::string name, std::string_view text = "");

  [[nodiscard]] const std::string& name() const { return name_; }
  // "oven.yaml:4: " and the cause. `line` is zero for a value that is not from a file.
  [[nodiscard]] std::string message(int line, std::string_view cause) const;
  // The same where the text is not YAML. The likeliest culprit then comes first.
  [[nodiscard]] std::string syntax_message(int line, std::string_view cause) const;

 private:
  struct Unseen {
    std::string description;
    std::size_t column = 0;
    bool is_a_tab = false;
    bool upsets_the_structure = false;  // It stands where YAML needs a space, or nothing.
  };

  std::string name_;
  std::map<int, Unseen> unseen_;  // By line.
};

}  // namespace mbconform
