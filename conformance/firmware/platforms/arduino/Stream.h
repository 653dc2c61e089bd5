#pragma once

#include "Print.h"

class Stream : public Print {
 public:
  virtual int available() = 0;
  virtual int read() = 0;
  virtual int peek() = 0;

  void setTimeout(uint32_t milliseconds) { _timeout = milliseconds; }
  uint32_t getTimeout() const { return _timeout; }
  size_t readBytes(uint8_t* into, size_t count) { return read_until(-1, into, count); }
  size_t readBytes(char* into, size_t count) { return read_until(-1, into, count); }
  size_t readBytesUntil(char end, void* into, size_t count) {
    return read_until(static_cast<uint8_t>(end), into, count);
  }

  String readString() { return read_string(-1); }
  String readStringUntil(char end) { return read_string(static_cast<uint8_t>(end)); }

 protected:
  int timedRead();
  uint32_t _timeout = 1000;

 private:
  size_t read_until(int end, void* into, size_t count);
  String read_string(int end) {
    String text;
    for (char character = 0; read_until(end, &character, 1) == 1;) text += character;
    return text;
  }
};
