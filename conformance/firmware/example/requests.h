/* The slave's data, and the functions that reach it. Each example puts its own framing in front of this. */
#ifndef REQUESTS_H
#define REQUESTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MAX_FRAME = 256 };

void requests_init(void);

/* Carries out an RTU frame, if it is sound and for this unit. Returns the length of the reply, or 0 if none is due. */
size_t requests_serve_frame(uint8_t unit, const uint8_t* frame, size_t length, uint8_t reply[MAX_FRAME]);

/* What a sensor would do. Returns whether the address takes a value. */
bool requests_set_input(uint8_t function, uint16_t address, uint16_t value);

#ifdef __cplusplus
}
#endif

#endif
