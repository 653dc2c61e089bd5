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

TEST(DeviceState, RunsSpanPagesAndAreForgottenAndRewoundWhole) {
  using Run = std::vector<std::uint16_t>;
  const Cell first{Table::kInput, Address{1023}};
  const Cell last{Table::kInput, Address{2048}};
  const DeviceState origin;
  DeviceState state = origin;
  for (const bool rewinds : {true, false}) {
    state.set_run(first, Run(1026, 7));
    EXPECT_EQ(state.get(last), 7);
    EXPECT_FALSE(state.contradicts(last, Run{7, 8}));
    EXPECT_TRUE(state.contradicts(last, Run{8, 0}));
    rewinds ? state.rewind_to(origin) : state.forget(Table::kInput);
    EXPECT_EQ(state.get(first), std::nullopt);
    EXPECT_EQ(state.get(last), std::nullopt);
    EXPECT_EQ(state.run(last, 1)[0], 0);
  }
  EXPECT_EQ(state.run({Table::kInput, Address{0xFFFE}}, 5).size(), 2);
}

}  // namespace
}  // namespace mbconform
