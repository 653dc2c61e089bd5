#pragma once

#include "Arduino.h"

// It is erased at each power-up, as if the board were a new one.
class EEPROMClass {
 public:
  EEPROMClass() { memset(bytes_, 0xFF, sizeof bytes_); }

  void begin(size_t /*size*/ = 0) {}
  bool commit() { return true; }
  uint16_t length() const { return sizeof bytes_; }
  uint8_t& operator[](size_t address) { return bytes_[address % sizeof bytes_]; }
  uint8_t read(size_t address) { return (*this)[address]; }
  void write(size_t address, uint8_t value) { (*this)[address] = value; }
  void update(size_t address, uint8_t value) { write(address, value); }

  template <class Value>
  Value& get(size_t address, Value& value) {
    for (size_t index = 0; index < sizeof value; ++index)
      reinterpret_cast<uint8_t*>(&value)[index] = read(address + index);
    return value;
  }
  template <class Value>
  const Value& put(size_t address, const Value& value) {
    for (size_t index = 0; index < sizeof value; ++index)
      write(address + index, reinterpret_cast<const uint8_t*>(&value)[index]);
    return value;
  }

 private:
  uint8_t bytes_[4096];
};

extern EEPROMClass EEPROM;
