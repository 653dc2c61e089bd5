#pragma once

#include "conformance/firmware/firmware.h"
#include "conformance/firmware/process/elf_file.h"

namespace mbconform {

// Whether all the state of this firmware is in its own static data. It may not be if it calls anything in another
// library that keeps state, as malloc() and rand() do.
bool has_only_static_state(const ElfFile& firmware);

// Those of its own names for which it would get a function or a variable of this process, such as send or error.
std::vector<std::string> names_taken_by_the_process(const ElfFile& firmware);

// Loads a shared library into this process for good. Throws an InputError.
Firmware load_firmware(const std::string& path, bool has_only_static_state);

}  // namespace mbconform
