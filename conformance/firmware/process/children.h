#pragma once

#include <span>

#include "conformance/firmware/process/messages.h"

namespace mbconform {

// Firmware runs in a worker, so that the tester outlives it. Each worker is forked from a small launcher, which has the
// sanitizer's library if one is needed. That makes a power cycle cheap.

using FirmwareLoader = std::function<Firmware()>;  // It is called in each worker.

// The launcher ends its worker and itself on this signal. It passes kWhereSignal on.
inline constexpr int kQuitSignal = SIGUSR1;

// The launcher's whole life.
[[noreturn]] void launch_workers(int socket, const FirmwareLoader& load);

// For a launcher that has to be a new program: mbconform kLauncherOption LIBRARY, with its socket as kLaunchersSocket.
inline constexpr const char* kLauncherOption = "--firmware-launcher";
inline constexpr int kLaunchersSocket = 3;
FirmwareLoader loader_of(const std::string& library);

}  // namespace mbconform
