#pragma once

#include <libelf.h>

#include <memory>
#include <string>
#include <vector>

#include "conformance/link/descriptor.h"

namespace mbconform {

// A library or a program, as a file. One that cannot be read has nothing in it; loading it will say why.
class ElfFile {
 public:
  explicit ElfFile(const std::string& path);

  // Null if it cannot be read.
  [[nodiscard]] Elf* handle() const { return elf_.get(); }
  // The symbols that it needs from other libraries.
  [[nodiscard]] std::vector<std::string> imports() const;
  // Its own functions and variables that it reaches by name, and so may lose to another library that has that name.
  [[nodiscard]] std::vector<std::string> replaceable_symbols() const;
  // The texts of one tag of its dynamic section, such as DT_NEEDED.
  [[nodiscard]] std::vector<std::string> dynamic_texts(std::int64_t tag) const;
  // What its compilers have written about themselves.
  [[nodiscard]] std::string comment() const;
  // By its symbol table. Empty if that does not say.
  [[nodiscard]] std::string function_at(std::uint64_t address) const;

 private:
  Descriptor file_;
  std::unique_ptr<Elf, int (*)(Elf*)> elf_{nullptr, elf_end};
};

}  // namespace mbconform
