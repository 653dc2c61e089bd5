#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>

#include "core/base/address.h"
#include "core/base/hex.h"

namespace mbconform {

inline ByteString hex(std::string_view text) {
  const auto bytes = from_hex(text);
  if (!bytes) throw std::invalid_argument{"not hex: " + std::string{text}};
  return *bytes;
}

inline ByteString bytes_of(std::string_view text) { return {text.begin(), text.end()}; }

inline AddressRange range(std::uint16_t first, std::uint16_t last) { return {Address{first}, Address{last}}; }

// The nightly job sets MBCONFORM_LONG to run the whole of each proof, not a sample.
inline std::size_t sample_or_all(std::size_t sample, std::size_t all) {
  return std::getenv("MBCONFORM_LONG") != nullptr ? all : sample;
}

}  // namespace mbconform
