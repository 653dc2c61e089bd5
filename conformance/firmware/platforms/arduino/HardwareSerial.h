#pragma once

#include "Stream.h"

// An Uno's holds 63 bytes, and an ESP32's 256.
#ifndef SERIAL_RX_BUFFER_SIZE
#define SERIAL_RX_BUFFER_SIZE 257
#endif
#ifndef SERIAL_TX_BUFFER_SIZE
#define SERIAL_TX_BUFFER_SIZE 64
#endif

// Bits 4 and 5 are the parity, and bit 3 is a second stop bit.
#define SERIAL_7N1 0x04
#define SERIAL_7N2 0x0C
#define SERIAL_7E1 0x24
#define SERIAL_7E2 0x2C
#define SERIAL_7O1 0x34
#define SERIAL_7O2 0x3C
#define SERIAL_8N1 0x06
#define SERIAL_8N2 0x0E
#define SERIAL_8E1 0x26
#define SERIAL_8E2 0x2E
#define SERIAL_8O1 0x36
#define SERIAL_8O2 0x3E

// Of the ports that the sketch reads from, the one with the highest number is the Modbus line. The others lead nowhere.
class HardwareSerial : public Stream {
 public:
  constexpr explicit HardwareSerial(int number) : number_(number) {}

  // An ESP32 takes its pins here.
  void begin(uint32_t baud, uint32_t config = SERIAL_8N1, int receive_pin = -1, int transmit_pin = -1);
  void end() {}
  operator bool() const { return true; }
  uint32_t baudRate() const { return baud_; }

  int available() override;
  int read() override;
  int peek() override;

  size_t write(uint8_t byte) override { return write(&byte, 1); }
  size_t write(const uint8_t* bytes, size_t count) override;
  size_t write(int byte) { return write(static_cast<uint8_t>(byte)); }
  size_t write(unsigned byte) { return write(static_cast<uint8_t>(byte)); }
  using Print::write;
  int availableForWrite() override;
  void flush() override;

 private:
  bool claim_the_line();
  void state_settings() const;

  int number_;
  uint32_t baud_ = 0;
  uint32_t config_ = SERIAL_8N1;
};

extern HardwareSerial Serial;
extern HardwareSerial Serial1;
extern HardwareSerial Serial2;
extern HardwareSerial Serial3;
#define SERIAL_PORT_HARDWARE Serial1
