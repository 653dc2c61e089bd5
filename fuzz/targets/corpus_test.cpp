#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "fuzz/targets/targets.h"

namespace mbconform {
namespace {

class EachTarget : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Fuzz, EachTarget, testing::Range<std::size_t>(0, fuzz_targets().size()),
                         [](const auto& it) { return std::string{fuzz_targets()[it.param].name}; });

TEST_P(EachTarget, HoldsOnItsSeedsAndOnTheCommittedCorpus) {
  const FuzzTarget& target = fuzz_targets()[GetParam()];
  for (const ByteString& seed : target.seeds()) EXPECT_NO_THROW(target.run(seed));
  std::size_t inputs = 0;
  for (const auto& file : std::filesystem::directory_iterator{std::filesystem::path{MBCONFORM_CORPUS} / target.name}) {
    std::ifstream stream{file.path(), std::ios::binary};
    const ByteString input{std::istreambuf_iterator<char>{stream}, {}};
    EXPECT_NO_THROW(target.run(input)) << file.path();
    ++inputs;
  }
  EXPECT_GT(inputs, 0U);
}

}  // namespace
}  // namespace mbconform
