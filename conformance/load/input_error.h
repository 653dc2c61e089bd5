#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace mbconform {

// The user's command or file is wrong. The message is complete, and the exit status is 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// "unknown profile 'x'; did you mean 'y'?", or the choices if none is near.
std::string unknown_name_message(std::string_view what, std::string_view name, std::span<const std::string> known);
std::string unknown_name_message(std::string_view what, std::string_view name, std::span<const std::string_view> known);

}  // namespace mbconform
