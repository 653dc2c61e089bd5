#pragma once

#include <stdint.h>
#include <stdlib.h>

#include <string>
#include <type_traits>

#define BIN 2
#define OCT 8
#define DEC 10
#define HEX 16

class __FlashStringHelper;
#define F(text) (reinterpret_cast<const __FlashStringHelper*>(text))

namespace mbc_arduino {

// A number as text, without the heap.
class Digits {
 public:
  template <class Number, class = typename std::enable_if<!std::is_floating_point<Number>::value>::type>
  Digits(Number number, int base) : Digits(static_cast<int64_t>(number), base, sizeof number > 4) {}
  Digits(double number, int decimals);
  const char* text() const { return text_; }

 private:
  Digits(int64_t number, int base, bool has_64_bits);
  char text_[68];
};

template <class Type>
using IfNumber = typename std::enable_if<std::is_arithmetic<Type>::value || std::is_enum<Type>::value>::type;
// The base of a whole number, or the decimals of any other.
template <class Number>
constexpr int usual_format() {
  return std::is_floating_point<Number>::value ? 2 : DEC;
}

}  // namespace mbc_arduino

// Enough of it to put messages together.
class String {
 public:
  String(const char* text = "") : text_(text != nullptr ? text : "") {}
  String(const __FlashStringHelper* text) : String(reinterpret_cast<const char*>(text)) {}
  String(char character) : text_(1, character) {}
  template <class Number, class = mbc_arduino::IfNumber<Number>>
  String(Number number, int format = mbc_arduino::usual_format<Number>())
      : text_(mbc_arduino::Digits(number, format).text()) {}

  const char* c_str() const { return text_.c_str(); }
  unsigned length() const { return static_cast<unsigned>(text_.size()); }
  char charAt(unsigned index) const { return index < length() ? text_[index] : '\0'; }
  char operator[](unsigned index) const { return charAt(index); }
  int32_t toInt() const { return atoi(c_str()); }

  String& operator+=(const String& more) { return text_ += more.text_, *this; }
  friend String operator+(String start, const String& end) { return start += end; }
  friend bool operator==(const String& a, const String& b) { return a.text_ == b.text_; }
  friend bool operator!=(const String& a, const String& b) { return a.text_ != b.text_; }

 private:
  std::string text_;
};
