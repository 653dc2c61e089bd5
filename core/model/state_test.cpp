#include "core/model/state.h"

#include <gtest/gtest.h>

namespace mbconform {
namespace {

TEST(DeviceState, ForgetsOneTableAndRewindsToItsOrigin) {
  const Cell first{Table::kHolding, Address{0}};
  const Cell last{Table::kHolding, Address{0xFFFF}};
  const Cell input{Table::kInput, Address{0}};
  DeviceState origin;
  origin.set(last, 7);
  origin.set(input, 8);

  DeviceState state = origin;
  for (int round = 0; round < 2; ++round) {
    state.forget(Table::kHolding);
    EXPECT_EQ(state.get(last), std::nullopt);
    EXPECT_EQ(state.get(input), 8);
    state.set(first, 9);
    state.listen_only = true;

    state.rewind_to(origin);
    EXPECT_EQ(state.get(first), std::nullopt);
    EXPECT_EQ(state.get(last), 7);
    EXPECT_FALSE(state.listen_only);
  }
}

}  // namespace
}  // namespace mbconform
