#include "requests.h"

#include <string.h>

#include "planted.h"

enum { COILS = 48, DISCRETE_INPUTS = 16, HOLDING_REGISTERS = 64, INPUT_REGISTERS = 8 };
enum { SERVED, ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE };

static bool coils[COILS];
static bool discrete_inputs[DISCRETE_INPUTS];
static uint16_t holding_registers[HOLDING_REGISTERS];
static uint16_t input_registers[INPUT_REGISTERS];
static uint16_t planted_history[2]; /* The first byte of the last two replies, or 100h for a broadcast. */

typedef struct {
  const uint8_t* request;
  size_t length;
  uint8_t* reply;
  size_t reply_length;
} exchange;

/* Modbus's CRC, a byte at a time and without a table. */
static uint16_t crc16(const uint8_t* bytes, size_t count) {
  unsigned crc = 0xFFFF;
  for (size_t i = 0; i < count; ++i) {
    const unsigned low = (crc ^ bytes[i]) & 0xFF;
    const unsigned halves = low ^ low >> 4;
    const unsigned parity = 0x6996U >> (halves & 0xF) & 1;
    crc = crc >> 8 ^ low << 6 ^ low << 7 ^ parity * 0xC001;
  }
  return (uint16_t)crc;
}

static uint16_t word(const uint8_t* bytes) { return (uint16_t)((unsigned)bytes[0] << 8 | bytes[1]); }

static int check_range(const uint8_t* fields, unsigned limit, unsigned size) {
  const unsigned count = word(fields + 2);
  if (count < 1 || count > limit) return ILLEGAL_VALUE;
  const uint32_t end = PLANTED(SIXTEEN_BIT_SUM) ? word(fields) + count : (uint32_t)word(fields) + count;
  return end > size ? ILLEGAL_ADDRESS : SERVED;
}

static int echo(exchange* x, size_t length) {
  memcpy(x->reply, x->request, length);
  x->reply_length = length;
  return SERVED;
}

static int read_bits(exchange* x, const bool* table, unsigned size) {
  const int status = x->length == 5 ? check_range(x->request + 1, 2000, size) : ILLEGAL_VALUE;
  if (status != SERVED) return status;
  const unsigned count = word(x->request + 3);
  x->reply[1] = (uint8_t)((count + 7) / 8);
  memset(x->reply + 2, 0, x->reply[1]);
  for (unsigned i = 0; i < count; ++i) x->reply[2 + i / 8] |= (uint8_t)(table[word(x->request + 1) + i] << i % 8);
  x->reply_length = 2U + x->reply[1];
  return SERVED;
}

static int put_registers(exchange* x, const uint16_t* table) {
  const uint16_t* first = table + word(x->request + 1);
  const unsigned count = word(x->request + 3);
  x->reply[1] = (uint8_t)(2 * count);
  x->reply_length = 2;
  for (unsigned i = 0; i < count; ++i) {
    x->reply[x->reply_length++] = (uint8_t)(first[i] >> 8);
    x->reply[x->reply_length++] = (uint8_t)first[i];
  }
  return SERVED;
}

static int read_registers(exchange* x, const uint16_t* table, unsigned size) {
  const int status = x->length == 5 ? check_range(x->request + 1, 125, size) : ILLEGAL_VALUE;
  if (PLANTED(WRONG_EXCEPTION) && status == ILLEGAL_ADDRESS && x->request[0] == 0x04 && x->request[1] >= 0xF0)
    return ILLEGAL_VALUE;
  return status == SERVED ? put_registers(x, table) : status;
}

static int write_coil(exchange* x) {
  if (x->length != 5 || (word(x->request + 3) != 0xFF00 && word(x->request + 3) != 0)) return ILLEGAL_VALUE;
  if (word(x->request + 1) >= COILS) return ILLEGAL_ADDRESS;
  coils[word(x->request + 1)] = x->request[3] != 0;
  return echo(x, 5);
}

static int write_register(exchange* x) {
  if (x->length != 5) return ILLEGAL_VALUE;
  const uint16_t address = word(x->request + 1);
  uint16_t value = word(x->request + 3);
  if (address >= HOLDING_REGISTERS) return ILLEGAL_ADDRESS;
  if (PLANTED(MAGIC_VALUE) && address == 37 && value == 0x5AC3) value = 0;
  if (PLANTED(SEQUENCE_LOST_WRITE) && planted_history[0] == 0x02 && planted_history[1] == 0x100) return echo(x, 5);
  holding_registers[address] = value;
  return echo(x, 5);
}

static int write_coils(exchange* x) {
  const uint8_t* fields = x->request + 1;
  if (x->length < 6 || x->length != 6U + fields[4] || fields[4] != (word(fields + 2) + 7UL) / 8) return ILLEGAL_VALUE;
  const int status = check_range(fields, 1968, COILS);
  if (status != SERVED) return status;
  const unsigned start = word(fields);
  const unsigned count = word(fields + 2);
  for (unsigned i = 0; i < count; ++i) coils[start + i] = (fields[5 + i / 8] >> i % 8 & 1) != 0;
  if (PLANTED(NEIGHBOUR_CORRUPTED) && count == 13 && start % 2 == 1 && start + count < COILS)
    coils[start + count] = false;
  return echo(x, 5);
}

/* `fields` are a start, a quantity, a byte count and the values, in `length` bytes. */
static int check_block(const uint8_t* fields, size_t length, unsigned limit, unsigned size) {
  if (length < 5 || length != 5U + fields[4] || fields[4] != 2UL * word(fields + 2)) return ILLEGAL_VALUE;
  return check_range(fields, limit, size);
}

static void store_block(const uint8_t* fields) {
  for (size_t i = 0; i < word(fields + 2); ++i) holding_registers[word(fields) + i] = word(fields + 5 + 2 * i);
}

static int write_registers(exchange* x) {
  const int status = check_block(x->request + 1, x->length - 1, 123, HOLDING_REGISTERS);
  if (status != SERVED) return status;
  store_block(x->request + 1);
  while (PLANTED(MAGIC_LOOP) && *(volatile uint16_t*)&holding_registers[12] == 0x7E11) {
  }
  return echo(x, 5);
}

static int read_and_write(exchange* x) {
  if (x->length < 10) return ILLEGAL_VALUE;
  int status = check_block(x->request + 5, x->length - 5, 121, HOLDING_REGISTERS + (PLANTED(TABLE_OVERFLOW) ? 1 : 0));
  if (status == SERVED) status = check_range(x->request + 1, 125, HOLDING_REGISTERS);
  if (status != SERVED) return status;
  store_block(x->request + 5);
  return put_registers(x, holding_registers);
}

static int diagnostics(exchange* x) {
  if (x->length < 3) return ILLEGAL_VALUE;
  if (word(x->request + 1) != 0) return ILLEGAL_FUNCTION;
  if (PLANTED(SEQUENCE_CRASH) && planted_history[0] == 0x05 && planted_history[1] == 0x84) x->reply = NULL;
  if (PLANTED(LOOPBACK_OVERFLOW)) {
    volatile uint8_t copy[96];
    for (size_t i = 0; i < x->length; ++i) copy[i] = x->request[i];
    x->reply[0] = copy[0];
  }
  return echo(x, x->length);
}

static int dispatch(exchange* x) {
  switch (x->request[0]) {
    case 0x01:
      return read_bits(x, coils, COILS);
    case 0x02:
      return read_bits(x, discrete_inputs, DISCRETE_INPUTS);
    case 0x03:
      return read_registers(x, holding_registers, HOLDING_REGISTERS);
    case 0x04:
      return read_registers(x, input_registers, INPUT_REGISTERS);
    case 0x05:
      return write_coil(x);
    case 0x06:
      return write_register(x);
    case 0x08:
      return diagnostics(x);
    case 0x0F:
      return write_coils(x);
    case 0x10:
      return write_registers(x);
    case 0x17:
      return read_and_write(x);
    default:
      return ILLEGAL_FUNCTION;
  }
}

void requests_init(void) {
  for (unsigned i = 0; i < COILS; ++i) coils[i] = i % 3 == 0;
  for (unsigned i = 0; i < DISCRETE_INPUTS; ++i) discrete_inputs[i] = i % 5 == 0;
  for (unsigned i = 0; i < HOLDING_REGISTERS; ++i) holding_registers[i] = (uint16_t)(0x1000 + i);
  memset(input_registers, 0, sizeof input_registers);
  memset(planted_history, 0, sizeof planted_history);
}

bool requests_set_input(uint8_t function, uint16_t address, uint16_t value) {
  if (function == 0x02 && address < DISCRETE_INPUTS) return discrete_inputs[address] = value != 0, true;
  /* The first input register counts the requests. */
  if (function == 0x04 && address > 0 && address < INPUT_REGISTERS) return input_registers[address] = value, true;
  return false;
}

/* Carries out a request's PDU, and writes the reply's PDU. Returns its length. */
static size_t serve(const uint8_t* request, size_t length, bool is_broadcast, uint8_t* reply) {
  exchange x = {request, length, reply, 0};
  ++input_registers[0]; /* A live value: the requests served. */
  reply[0] = request[0];
  const int status = dispatch(&x);
  if (status != SERVED) {
    reply[0] |= 0x80;
    reply[1] = (uint8_t)status;
    x.reply_length = 2;
  }
  planted_history[0] = planted_history[1];
  planted_history[1] = is_broadcast ? 0x100 : reply[0];
  return x.reply_length;
}

size_t requests_serve_frame(uint8_t unit, const uint8_t* frame, size_t length, uint8_t reply[MAX_FRAME]) {
  if (length < 4 || length > MAX_FRAME) return 0;
  const bool is_broadcast = frame[0] == 0;
  if ((frame[0] != unit && !is_broadcast) || crc16(frame, length) != 0) return 0;
  size_t size = 1 + serve(frame + 1, length - 3, is_broadcast, reply + 1);
  if (is_broadcast && !(PLANTED(BROADCAST_ANSWERED) && reply[1] == 0x90 && reply[2] == 3)) return 0;
  reply[0] = (uint8_t)(unit + PLANTED_WRONG_UNIT);
  const uint16_t crc = crc16(reply, size);
  reply[size++] = (uint8_t)crc;
  reply[size++] = (uint8_t)(crc >> 8);
  return size;
}
