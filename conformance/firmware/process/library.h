#pragma once

#include "conformance/firmware/firmware.h"
#include "conformance/firmware/process/elf_file.h"

namespace mbconform {

// Whether this firmware calls nothing that keeps state for it in another library, as rand() and open() do.
bool keeps_its_own_state(const ElfFile& firmware);

// Those of its own names for which it would get a function or a variable of this process, such as send or error.
std::vector<std::string> names_taken_by_the_process(const ElfFile& firmware);

// Loads a shared library into this process for good. Throws an InputError.
Firmware load_firmware(const std::string& path, bool keeps_its_own_state);

}  // namespace mbconform
