// The adapter for any sketch.

#include "Arduino.h"

#include <stdarg.h>

#include "EEPROM.h"

// A fuzzer is to explore the sketch, and counting the rounds of an idle loop here would take most of its time.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("coverage", "undefined"))), apply_to = function)
#endif

// A sketch may define these.
void serialEvent() __attribute__((weak));
void serialEvent1() __attribute__((weak));

HardwareSerial Serial(0);
HardwareSerial Serial1(1);
HardwareSerial Serial2(2);
HardwareSerial Serial3(3);
// The sketch's own constructors may read it.
__attribute__((init_priority(101))) EEPROMClass EEPROM;

namespace {

const mbc_host* host = nullptr;  // Null while constructors run.
uint8_t pin_levels[256];
uint32_t random_state = 1;

uint64_t now_us() { return host != nullptr ? host->now_us(host->context) : 0; }

void sleep_us(uint64_t duration) {
  if (host != nullptr) host->sleep_us(host->context, duration);
}

// The Modbus line, with the buffers that a board's interrupts would fill and empty.
struct Line {
  HardwareSerial* port;
  uint8_t received[SERIAL_RX_BUFFER_SIZE - 1];
  size_t first;
  size_t count;
  uint64_t sent_until_ns;

  // A damaged byte is dropped, and so is one that does not fit.
  void receive() {
    for (int byte = 0; (byte = host->read_byte(host->context, 0)) >= 0;) {
      if (byte <= 0xFF && count < sizeof received)
        received[(first + count++) % sizeof received] = static_cast<uint8_t>(byte);
    }
  }

  static uint64_t character_ns() {
    const unsigned bits = 1 + (host->ascii != 0 ? 7 : 8) + (host->parity != 0 ? 1 : 0) + host->stop_bits;
    return uint64_t{1000000000} * bits / host->baud;
  }

  // The byte that is on the wire has left the buffer.
  uint64_t bytes_waiting(uint64_t now) const {
    return sent_until_ns > 1000 * now ? (sent_until_ns - 1000 * now - 1) / character_ns() : 0;
  }

  void transmit(const uint8_t* bytes, size_t size) {
    const uint64_t now = now_us();
    host->transmit(host->context, bytes, size);
    sent_until_ns = max(sent_until_ns, 1000 * now) + size * character_ns();
    const uint64_t waiting = bytes_waiting(now);
    if (waiting >= SERIAL_TX_BUFFER_SIZE) sleep_us((waiting - SERIAL_TX_BUFFER_SIZE + 1) * character_ns() / 1000);
  }
} line;

}  // namespace

void mbc_firmware_main(const mbc_host* own_host) {
  host = own_host;
  setup();
  for (;;) {
    loop();
    if (serialEvent != nullptr && Serial.available() > 0) serialEvent();
    if (serialEvent1 != nullptr && Serial1.available() > 0) serialEvent1();
    yield();
  }
}

uint32_t millis() { return static_cast<uint32_t>(now_us() / 1000); }
uint32_t micros() { return static_cast<uint32_t>(now_us()); }
void delay(uint32_t milliseconds) { sleep_us(uint64_t{1000} * milliseconds); }
void delayMicroseconds(uint32_t microseconds) { sleep_us(microseconds); }
// A sketch or a library may have its own.
__attribute__((weak)) void yield() { now_us(); }

void pinMode(uint8_t pin, uint8_t mode) {
  if (mode != OUTPUT) pin_levels[pin] = mode == INPUT_PULLUP;
}
void digitalWrite(uint8_t pin, uint8_t level) { pin_levels[pin] = level != LOW; }
int digitalRead(uint8_t pin) { return pin_levels[pin]; }
int analogRead(uint8_t /*pin*/) { return 0; }
void analogWrite(uint8_t pin, int value) { pin_levels[pin] = value >= 128; }

int32_t map(int32_t value, int32_t from_low, int32_t from_high, int32_t to_low, int32_t to_high) {
  const int64_t scaled = (int64_t{value} - from_low) * (int64_t{to_high} - to_low);
  return static_cast<int32_t>(to_low + (from_high != from_low ? scaled / (int64_t{from_high} - from_low) : 0));
}

void randomSeed(uint32_t seed) { random_state = seed; }

int32_t random(int32_t low, int32_t end) {
  random_state = random_state * 1664525 + 1013904223;
  return end > low ? static_cast<int32_t>(low + ((int64_t{end} - low) * (random_state >> 1) >> 31)) : low;
}

char* itoa(int32_t number, char* text, int base) { return strcpy(text, mbc_arduino::Digits(number, base).text()); }
char* utoa(uint32_t number, char* text, int base) { return strcpy(text, mbc_arduino::Digits(number, base).text()); }
char* dtostrf(double number, int width, int decimals, char* text) {
  return sprintf(text, "%*.*f", width, decimals, number), text;
}

mbc_arduino::Digits::Digits(double number, int decimals) { snprintf(text_, sizeof text_, "%.*f", decimals, number); }

mbc_arduino::Digits::Digits(int64_t number, int base, bool has_64_bits) {
  if (base < 2 || base > 16) base = DEC;
  const bool has_a_sign = number < 0 && base == DEC;
  uint64_t rest = has_a_sign ? 0 - static_cast<uint64_t>(number) : static_cast<uint64_t>(number);
  if (!has_64_bits) rest &= UINT32_MAX;
  char* start = text_ + sizeof text_;
  *--start = '\0';
  do {
    *--start = "0123456789ABCDEF"[rest % static_cast<unsigned>(base)];
  } while ((rest /= static_cast<unsigned>(base)) != 0);
  if (has_a_sign) *--start = '-';
  memmove(text_, start, strlen(start) + 1);
}

size_t Print::write(const uint8_t* bytes, size_t count) {
  size_t done = 0;
  while (done < count && write(bytes[done]) != 0) ++done;
  return done;
}

size_t Print::printf(const char* format, ...) {
  char text[256];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  return write(text);
}

int Stream::timedRead() {
  const uint32_t start = millis();
  int byte = read();
  while (byte < 0 && millis() - start < _timeout) byte = read();
  return byte;
}

size_t Stream::read_until(int end, void* into, size_t count) {
  size_t done = 0;
  for (int byte = 0; done < count && (byte = timedRead()) >= 0 && byte != end;)
    static_cast<uint8_t*>(into)[done++] = static_cast<uint8_t>(byte);
  return done;
}

void HardwareSerial::begin(uint32_t baud, uint32_t config, int /*receive_pin*/, int /*transmit_pin*/) {
  baud_ = baud;
  config_ = config;
  if (line.port == this) state_settings();
}

void HardwareSerial::state_settings() const {
  const uint8_t parity = (config_ & 0x20) == 0 ? 0 : (config_ & 0x10) != 0 ? 1 : 2;
  if (baud_ != 0) host->use_line(host->context, baud_, parity, (config_ & 0x08) != 0 ? 2 : 1);
}

bool HardwareSerial::claim_the_line() {
  if (line.port == this) return true;
#ifdef MBC_MODBUS_PORT
  const bool is_the_line = this == &MBC_MODBUS_PORT;
#else
  const bool is_the_line = line.port == nullptr || line.port->number_ < number_;
#endif
  if (host == nullptr || !is_the_line) return yield(), false;
  line.port = this;
  state_settings();
  return true;
}

int HardwareSerial::available() {
  if (!claim_the_line()) return 0;
  line.receive();
  return static_cast<int>(line.count);
}

int HardwareSerial::peek() {
  if (!claim_the_line()) return -1;
  if (line.count == 0) line.receive();
  return line.count > 0 ? line.received[line.first] : -1;
}

int HardwareSerial::read() {
  const int byte = peek();
  if (byte < 0) return byte;
  line.first = (line.first + 1) % sizeof line.received;
  --line.count;
  return byte;
}

size_t HardwareSerial::write(const uint8_t* bytes, size_t count) {
  if (line.port == this) line.transmit(bytes, count);
  return count;
}

int HardwareSerial::availableForWrite() {
  const uint64_t room = SERIAL_TX_BUFFER_SIZE - 1;
  return static_cast<int>(room - (line.port == this ? min(line.bytes_waiting(now_us()), room) : 0));
}

void HardwareSerial::flush() {
  if (line.port == this) host->flush(host->context);
}

#ifdef __clang__
#pragma clang attribute pop
#endif
