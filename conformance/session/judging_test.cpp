// The model and the judge on literal bytes. They live in core, but need the profiles that are loaded here.

#include "conformance/test_support.h"
#include "core/judge/judge.h"

namespace mbconform {
namespace {

// One belief, fed exchange by exchange.
class Dialogue {
 public:
  explicit Dialogue(const std::string& name, const std::vector<std::string>& settings = {}) : profile_{builtin(name)} {
    declare_ranges(profile_, parse_settings(profile_, settings));
  }

  std::string verdict(std::string_view request, std::string_view reply) {
    const ByteString pdu = hex(request);
    const auto finding = judge(profile_, belief_, decide(profile_, belief_, pdu), pdu, hex(reply));
    if (!finding) return "pass";
    return finding->severity == Severity::kFail ? "fail" : "warn";
  }
  void expect(std::initializer_list<std::array<std::string_view, 3>> steps) {
    for (const auto& [request, reply, due] : steps)
      EXPECT_EQ(verdict(request, reply), due) << request << " -> " << reply;
  }

 private:
  Profile profile_;
  DeviceState belief_;
};

TEST(Judge, HoldsAGenericDeviceToTheStandard) {
  Dialogue{"generic", {"holding=0-99", "coils=0-95"}}.expect({
      {"03 0060 0004", "03 08 0000 0000 0000 0000", "pass"},
      {"03 0060 0005", "83 02", "pass"},
      {"03 0060 0005", "83 03", "fail"},
      {"03 0000 0000", "83 03", "pass"},
      {"03 0000 0000", "", "fail"},
      {"03 0000 007E", "83 02", "warn"},  // Two faults, and the diagrams test the quantity first.
      {"03 0000 007E", "83 03", "pass"},
      {"03 0000 0001", "03 02 0000 00", "fail"},
      {"03 0000 0001", "04 02 0000", "fail"},
      {"03 0200 0001", "83", "fail"},
      {"03 0200 0001", "83 07", "warn"},
      {"01 0000 0003", "01 01 07", "pass"},
      {"01 0000 0003", "01 01 0F", "fail"},
      {"03 0000 00", "", "warn"},
      {"05 0000 1234", "05 0000 1234", "fail"},
      {"10 0000 0001 02 1234", "10 0000 0001 02 1234", "fail"},
      {"07", "87 01", "pass"},
      {"07", "", "fail"},
      {"08 0005 0000", "88 03", "warn"},
      {"18 0000", "18 0002 0000", "pass"},
      {"18 0000", "18 0004 0002 0001", "fail"},
      {"2B 0E 04 40", "AB 02", "pass"},
      {"2B 0E 04 40", "2B 0E 04 81 00 00 01 40 00", "fail"},
      {"2B 0E 01 00", "2B 0E 01 01 00 00 03 00 01 41 01 01 42 02 01 43", "pass"},
      {"2B 0E 01 00", "2B 0E 01 01 00 00 02 00 01 41 01 01 42", "fail"},
      {"2B 0E 01 00", "2B 0E 01 01 FF 02 03 00 01 41 01 01 42", "warn"},
  });
}

TEST(Judge, AManualOutranksTheStandard) {
  Dialogue{"westlock-intellis"}.expect({
      {"04 0001 0003", "84 03", "pass"},
      {"04 0001 0003", "84 02", "fail"},
      {"04 0003 0001", "84 02", "pass"},
      {"08 000B 0000", "88 03", "pass"},
      {"08 000B 0000", "88 01", "fail"},
      {"04 0002 0001", "04 02 0400", "fail"},
  });
  Dialogue{"din-controller"}.expect({
      {"10 0002 0002 04 0001 0002", "", "pass"},
      {"10 0002 0002 04 0001 0002", "90 03", "fail"},
      {"04 0001 000B", "84 02", "pass"},
  });
}

TEST(Judge, WhereAManualIsSilentEverySensibleAnswerPasses) {
  Dialogue{"pego-plusr-dl3"}.expect(
      {{"03 0200 0000", "", "pass"}, {"03 0200 0000", "83 03", "pass"}, {"2B 0E 01 07", "AB 02", "pass"}});
  Dialogue{"despatch-protocol-plus"}.expect(
      {{"03 001A 0001", "83 02", "pass"}, {"03 001A 0001", "03 02 1234", "pass"}, {"06 0040 0258", "86 03", "pass"}});
}

TEST(Judge, FollowsSignedBoundsThatReferToAnotherRegister) {
  Dialogue{"pego-plusr-dl3"}.expect({
      {"06 0300 FFF0", "86 03", "pass"},  // The other limit is unknown as yet.
      {"03 0300 0002", "03 04 FF00 FFF1", "pass"},
      {"06 0300 FFF1", "06 0300 FFF1", "fail"},
      {"06 0300 FFF0", "86 03", "fail"},
      {"06 0300 FE3D", "86 03", "pass"},
  });
}

TEST(Judge, LearnsPasswordsAndGatesFromWhatItSees) {
  Dialogue{"despatch-protocol-plus"}.expect({
      {"03 0005 0001", "83 02", "pass"},
      {"03 000D 0001", "03 02 0001", "fail"},  // The same gate has just been seen closed.
  });
  Dialogue{"despatch-protocol-plus"}.expect({
      {"03 0000 0001", "03 02 0000", "pass"},
      {"03 0008 0002", "03 04 006F 00DE", "fail"},  // These very values show that nobody is logged in.
      {"06 0000 00DE", "06 0000 00DE", "pass"},
      {"03 0005 0001", "83 02", "fail"},
      {"03 000F 0001", "03 02 0001", "fail"},
  });
}

}  // namespace
}  // namespace mbconform
