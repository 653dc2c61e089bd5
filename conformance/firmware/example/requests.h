/* The slave's data, and the functions that reach it. */
#ifndef REQUESTS_H
#define REQUESTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void requests_init(void);

/* Carries out a request's PDU, and writes the reply's PDU of at most 253 bytes. Returns its length. */
size_t requests_serve(const uint8_t* request, size_t length, bool is_broadcast, uint8_t* reply);

#endif
