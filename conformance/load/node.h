#pragma once

#include <memory>

#include "conformance/load/input_error.h"
#include "conformance/load/source_file.h"
#include "core/base/address.h"
#include "core/base/bytes.h"

namespace mbconform {

class Node;

class NodeError : public InputError {
 public:
  NodeError(const std::string& message, const Node* culprit, std::string_view name = {})
      : InputError{message}, node{culprit}, undefined_name{name} {}
  const Node* node;            // Only to compare with: it may have gone.
  std::string undefined_name;  // Set if the node refers to a register, variable or gate that does not exist.
};

// A part of a YAML file that knows where it came from. Every reader throws an InputError with the file and line.
class Node {
 public:
  enum class Kind : std::uint8_t { kNull, kScalar, kList, kMap };

  Kind kind = Kind::kNull;
  std::string key;  // In its parent map.
  std::string scalar;
  std::vector<Node> children;
  std::shared_ptr<const SourceFile> file;
  int line = 1;  // Zero for a value that is not from a file.

  [[noreturn]] void reject(std::string_view cause, std::string_view undefined_name = {}) const;

  // A missing key gives a null node, which tests false and has no children.
  [[nodiscard]] const Node& operator[](std::string_view name) const;
  [[nodiscard]] const Node& required(std::string_view name) const;
  explicit operator bool() const { return kind != Kind::kNull; }
  // This must be a map, or null, with no other keys than these.
  void allow_keys(const std::vector<std::string_view>& names) const;
  [[nodiscard]] const std::vector<Node>& members() const;
  [[nodiscard]] const std::vector<Node>& items() const;

  [[nodiscard]] const std::string& text() const;
  // Text that must match something exactly, such as the id of a check. It may have no invisible character.
  [[nodiscard]] const std::string& identifier() const;
  [[nodiscard]] std::string text_or(std::string_view fallback) const { return *this ? text() : std::string{fallback}; }
  [[nodiscard]] int integer(int low, int high) const;
  [[nodiscard]] int integer_or(int fallback, int low, int high) const { return *this ? integer(low, high) : fallback; }
  [[nodiscard]] std::uint8_t byte() const { return static_cast<std::uint8_t>(integer(0, 0xFF)); }
  // Negative numbers give their two's complement.
  [[nodiscard]] std::uint16_t word() const { return static_cast<std::uint16_t>(integer(-0x8000, 0xFFFF)); }
  [[nodiscard]] double real(double low, double high) const;
  [[nodiscard]] bool flag(bool fallback = false) const;
  [[nodiscard]] ByteString hex() const;
  // From one text of ranges, or a list of them.
  [[nodiscard]] std::vector<AddressRange> ranges() const;

  template <class Enum>
  [[nodiscard]] Enum named(std::string_view name) const {
    if (const auto value = from_name<Enum>(name)) return *value;
    reject(unknown_name_message(name == key ? "key" : "value", name, kNames<Enum>));
  }
  template <class Enum>
  [[nodiscard]] Enum choice_or(Enum fallback) const {
    return *this ? named<Enum>(text()) : fallback;
  }

  // Lays `changes` over this: maps merge key by key, null removes a key, and anything else replaces.
  void overlay(const Node& changes);

 private:
  void expect(Kind wanted) const;
};

}  // namespace mbconform
