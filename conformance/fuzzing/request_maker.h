#pragma once

#include "core/base/random.h"
#include "core/model/profile.h"
#include "core/pdu/request.h"

namespace mbconform {

// Makes requests that are mostly well formed, and that favour a profile's edges, limits, bounds and passwords.
class RequestMaker {
 public:
  RequestMaker(const Profile& profile, const std::vector<Assignment>& passwords);

  Pdu fresh(Random& random) const;
  // Gives one field another telling value.
  void change(Pdu& request, Random& random) const;
  // Makes the byte count and the data agree with the quantity.
  static void repair(Pdu& request);

  // A number that the firmware compares something with.
  void learn(std::uint16_t constant) { constants_.push_back(constant); }

 private:
  Function any_function(Random& random) const;
  std::uint16_t any_word(Random& random) const;
  Address address(Table table, bool to_write, Random& random) const;
  Extent extent(Table table, bool to_write, std::uint16_t limit, Random& random) const;
  std::uint16_t value(Cell cell, Random& random) const;
  Pdu block_write(Function function, Random& random) const;
  Pdu call(Function function, Random& random) const;
  Pdu file_access(Function function, Random& random) const;

  const Profile& profile_;
  std::vector<Function> functions_;
  std::array<std::vector<AddressRange>, kTableCount> present_;  // One for each segment.
  std::array<std::vector<AddressRange>, kTableCount> writable_;
  std::array<std::vector<AddressRange>, kTableCount> runs_;
  std::vector<Cell> logins_;
  std::vector<std::uint16_t> passwords_;
  std::vector<std::uint16_t> constants_;
};

}  // namespace mbconform
