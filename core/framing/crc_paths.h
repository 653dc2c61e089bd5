#pragma once

// Users' code includes the header by this path too.
#include "core/checksum/crc_paths.h"
