#include "conformance/target/targets.h"

#include "conformance/test_support.h"

namespace mbconform {
namespace {

TEST(Targets, ANewKindIsOnlyReadUnlessItSaysOtherwise) {
  EXPECT_EQ(TargetKind{}.default_level(), Level::kRead);
  std::vector<std::string> unrestricted;
  for (const TargetKind& kind : target_kinds()) {
    if (kind.default_level() != Level::kRead) unrestricted.push_back(kind.option.name);
  }
  EXPECT_THAT(unrestricted, testing::UnorderedElementsAre("--firmware", "--image", "--exec", "--fault"));
}

TEST(Targets, TheWordsChooseAKindAndCanBeTypedAgain) {
  const TargetWords words{{"--rs485", ""}, {"--port", "/dev/my port"}, {"--dtr", "off"}};
  EXPECT_EQ(chosen_kind(words).journal_key(), "port");
  EXPECT_EQ(command_words(words), " --port '/dev/my port' --dtr off --rs485");
  EXPECT_EQ(named_kind({{"--dtr", "off"}}), nullptr);
  EXPECT_FALSE(chosen_kind({}).is_real);
}

TEST(Targets, AWrongValueIsRefusedBeforeAnythingIsOpened) {
  for (const auto& [option, value] :
       {std::pair{"--tcp", "host:none"}, {"--exec", "slave"}, {"--boot", "0"}, {"--rts", "up"}}) {
    const TargetWords words{{option, value}};
    EXPECT_THAT([&] { validate(words); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(option)));
  }
}

}  // namespace
}  // namespace mbconform
