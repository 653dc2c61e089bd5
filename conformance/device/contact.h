#pragma once

#include "conformance/session/session.h"

namespace mbconform {

// Finds a read that the device answers, and makes it the session's probe. Notices an adapter's echo on the way.
// Throws a LinkError, within ten seconds at the usual timeouts, if nothing answers.
void make_contact(Session& session);

// Once the map is known: prefers a probe that is served, and served rightly.
void improve_probe(Session& session);

}  // namespace mbconform
