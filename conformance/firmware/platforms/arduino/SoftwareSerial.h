#pragma once

#include "Arduino.h"

class SoftwareSerial : public HardwareSerial {
 public:
  constexpr SoftwareSerial(uint8_t /*receive_pin*/, uint8_t /*transmit_pin*/, bool /*is_inverted*/ = false)
      : HardwareSerial(4) {}
  bool listen() { return true; }
  bool isListening() { return true; }
};
