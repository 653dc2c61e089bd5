#pragma once

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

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
  float toFloat() const { return strtof(c_str(), nullptr); }
  void toCharArray(char* into, unsigned size) const { snprintf(into, size, "%s", c_str()); }
  String substring(unsigned first, unsigned end = UINT32_MAX) const {
    return first < length() && first < end ? text_.substr(first, end - first).c_str() : "";
  }

  // -1 if it is not there.
  int indexOf(const String& part, unsigned from = 0) const { return static_cast<int>(text_.find(part.text_, from)); }
  int lastIndexOf(const String& part) const { return static_cast<int>(text_.rfind(part.text_)); }
  bool startsWith(const String& part) const { return indexOf(part) == 0; }
  bool endsWith(const String& part) const {
    return part.length() <= length() && substring(length() - part.length()) == part;
  }
  bool equals(const String& other) const { return *this == other; }
  bool equalsIgnoreCase(const String& other) const { return strcasecmp(c_str(), other.c_str()) == 0; }

  bool reserve(unsigned /*size*/) { return true; }
  bool concat(const String& more) { return *this += more, true; }
  void remove(unsigned first, unsigned count = UINT32_MAX) {
    if (first < length()) text_.erase(first, count);
  }
  void replace(const String& part, const String& by) {
    for (size_t at = 0; part.length() > 0 && (at = text_.find(part.text_, at)) != std::string::npos; at += by.length())
      text_.replace(at, part.length(), by.text_);
  }
  void trim() {
    text_.erase(text_.find_last_not_of(" \t\r\n") + 1);
    text_.erase(0, text_.find_first_not_of(" \t\r\n"));
  }
  void toUpperCase() {
    for (char& character : text_) character = static_cast<char>(toupper(character));
  }
  void toLowerCase() {
    for (char& character : text_) character = static_cast<char>(tolower(character));
  }

  String& operator+=(const String& more) { return text_ += more.text_, *this; }
  friend String operator+(String start, const String& end) { return start += end; }
  friend bool operator==(const String& a, const String& b) { return a.text_ == b.text_; }
  friend bool operator!=(const String& a, const String& b) { return a.text_ != b.text_; }

 private:
  std::string text_;
};
