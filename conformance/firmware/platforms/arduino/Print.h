#pragma once

#include <string.h>

#include "WString.h"

class Print {
 public:
  virtual size_t write(uint8_t byte) = 0;
  virtual size_t write(const uint8_t* bytes, size_t count);
  size_t write(const char* bytes, size_t count) { return write(reinterpret_cast<const uint8_t*>(bytes), count); }
  size_t write(const char* text) { return write(text, strlen(text)); }
  virtual int availableForWrite() { return 0; }
  virtual void flush() {}

  size_t print(const char* text) { return write(text); }
  size_t print(const __FlashStringHelper* text) { return write(reinterpret_cast<const char*>(text)); }
  size_t print(const String& text) { return write(text.c_str()); }
  size_t print(char character) { return write(&character, 1); }
  template <class Number, class = mbc_arduino::IfNumber<Number>>
  size_t print(Number number, int format = mbc_arduino::usual_format<Number>()) {
    return write(mbc_arduino::Digits(number, format).text());
  }
  size_t println() { return write("\r\n"); }
  template <class... Parts>
  size_t println(Parts... parts) {
    const size_t count = print(parts...);
    return count + println();
  }
  size_t printf(const char* format, ...);

  int getWriteError() const { return write_error_; }
  void clearWriteError() { write_error_ = 0; }

 protected:
  void setWriteError(int error = 1) { write_error_ = error; }

 private:
  int write_error_ = 0;
};
