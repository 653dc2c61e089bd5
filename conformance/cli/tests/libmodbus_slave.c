// libmodbus_slave PORT: an RTU slave at unit 1, with addresses 0-199 in each table, made as libmodbus intends.

#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>

enum { kUnit = 1, kBaud = 115200, kTableSize = 200 };

// The same values as pymodbus_slave.py has.
static void fill(modbus_mapping_t* tables) {
  for (int address = 0; address < kTableSize; ++address) {
    tables->tab_bits[address] = address % 3 == 0;
    tables->tab_input_bits[address] = address % 5 == 0;
    tables->tab_registers[address] = (uint16_t)(0x1000 + address);
    tables->tab_input_registers[address] = (uint16_t)(0x2000 + address);
  }
}

int main(int count, char** words) {
  if (count != 2) return 2;
  modbus_t* context = modbus_new_rtu(words[1], kBaud, 'N', 8, 2);
  modbus_mapping_t* tables = modbus_mapping_new(kTableSize, kTableSize, kTableSize, kTableSize);
  if (context == NULL || tables == NULL || modbus_set_slave(context, kUnit) != 0 || modbus_connect(context) != 0) {
    (void)fprintf(stderr, "libmodbus_slave: %s\n", modbus_strerror(errno));
    return 1;
  }
  fill(tables);
  (void)puts("ready");
  (void)fflush(stdout);
  for (;;) {
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
    const int length = modbus_receive(context, request);
    if (length > 0) modbus_reply(context, request, length, tables);
    // A damaged or unfinished frame is no reason to stop; a closed port is.
    if (length < 0 && errno != ETIMEDOUT && errno < MODBUS_ENOBASE) return 0;
  }
}
