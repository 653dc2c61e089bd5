#pragma once

#include "conformance/load/node.h"

namespace mbconform {

// Every mistake in a merged profile document, each with its file and line. Loading it would stop at the first.
std::vector<std::string> mistakes_in(Node document);

}  // namespace mbconform
