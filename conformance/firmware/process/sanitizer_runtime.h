#pragma once

#include "conformance/firmware/process/elf_file.h"

namespace mbconform {

// The sanitizer's library that has to be in a process from its start, for `firmware` to run in it and for its heap to
// be watched. Empty if it needs none, or if this process has it already. Throws an InputError if it cannot be found.
std::string sanitizer_runtime_for(const ElfFile& firmware, const std::string& path);

}  // namespace mbconform
