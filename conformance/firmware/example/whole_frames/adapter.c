/* For a stack that leaves it to a driver to find the ends of frames. */
#include <mbconform/firmware.h>

#include "../requests.h"

static uint8_t own_unit;

void mbc_firmware_reset(const mbc_host* host) {
  own_unit = host->unit;
  requests_init();
}

size_t mbc_firmware_frame(const uint8_t* request, size_t length, uint8_t* reply, size_t capacity) {
  return capacity >= MAX_FRAME ? requests_serve_frame(own_unit, request, length, reply) : 0;
}
