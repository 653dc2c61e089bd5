#pragma once

#include "conformance/session/master.h"

namespace mbconform {

// Listens before anything is sent. Throws BusIsShared if somebody is using the bus.
void listen_to_the_bus(Master& master);

// Whether what came after a read begins with the read itself, as no reply does.
bool is_an_echo(const Reception& reception, Bytes sent);

// Sends one read, and returns whether the device answered it. Notices an adapter's echo.
bool try_contact(Master& master, Bytes request);

// Finds a read that the device answers, and makes it the probe. Learns the pauses that the device needs.
// Throws a LinkError, within about ten seconds at the usual timeouts, if nothing answers.
void make_contact(Master& master);

// Once the map is known: prefers a probe that is served, and served rightly.
void improve_probe(Master& master);

}  // namespace mbconform
