#pragma once

#include "conformance/session/session.h"

namespace mbconform {

// Listens before anything is sent. Throws BusIsShared if somebody is using the bus.
void listen_to_the_bus(Session& session);

// Whether what came after a read begins with the read itself, as no reply does.
bool is_an_echo(const Reception& reception, Bytes sent);

// Sends one read, and returns whether the device answered it. Notices an adapter's echo.
bool try_contact(Session& session, Bytes request);

// Finds a read that the device answers, and makes it the session's probe.  Learns the pace that it needs.
// Throws a LinkError, within ten seconds at the usual timeouts, if nothing answers.
void make_contact(Session& session);

// Once the map is known: prefers a probe that is served, and served rightly.
void improve_probe(Session& session);

}  // namespace mbconform
