// libmodbus_slave [PORT]: a slave at unit 1, on a serial port or on TCP, with addresses 0-199 in each table, made as
// libmodbus intends.

#include <errno.h>
#include <modbus/modbus.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>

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

// Until the port or the connection is closed.
static void serve(modbus_t* context, modbus_mapping_t* tables) {
  for (;;) {
    uint8_t request[MODBUS_MAX_ADU_LENGTH];
    const int length = modbus_receive(context, request);
    if (length > 0) modbus_reply(context, request, length, tables);
    // A damaged or unfinished frame is no reason to stop.
    if (length < 0 && errno != ETIMEDOUT && errno < MODBUS_ENOBASE) return;
  }
}

static int serve_connections(modbus_mapping_t* tables) {
  modbus_t* context = modbus_new_tcp("127.0.0.1", 0);
  int listener = modbus_tcp_listen(context, 1);
  struct sockaddr_in own = {0};
  socklen_t size = sizeof own;
  if (listener < 0 || getsockname(listener, (struct sockaddr*)&own, &size) != 0) return 1;
  (void)signal(SIGPIPE, SIG_IGN);
  (void)printf("127.0.0.1:%d\n", ntohs(own.sin_port));
  (void)fflush(stdout);
  while (modbus_tcp_accept(context, &listener) >= 0) {
    serve(context, tables);
    modbus_close(context);
  }
  return 1;
}

int main(int count, char** words) {
  modbus_mapping_t* tables = modbus_mapping_new(kTableSize, kTableSize, kTableSize, kTableSize);
  if (tables == NULL) return 1;
  fill(tables);
  if (count < 2) return serve_connections(tables);
  modbus_t* context = modbus_new_rtu(words[1], kBaud, 'N', 8, 2);
  if (context == NULL || modbus_set_slave(context, kUnit) != 0 || modbus_connect(context) != 0) {
    (void)fprintf(stderr, "libmodbus_slave: %s\n", modbus_strerror(errno));
    return 1;
  }
  (void)puts("ready");
  (void)fflush(stdout);
  serve(context, tables);
  return 0;
}
