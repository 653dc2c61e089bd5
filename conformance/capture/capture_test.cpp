// The frames are the Modicon guide's examples, and variations whose CRCs pymodbus gave.

#include <fmt/format.h>

#include "conformance/capture/exchange_matcher.h"
#include "conformance/test_support.h"
#include "reports/c_file.h"
#include "reports/pcap.h"

namespace mbconform {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

RunRecord audit(std::string capture, const std::string& profile = "generic") {
  const CaptureOptions options{builtin(profile)};
  ExchangeMatcher matcher{options};
  const CFile file{fmemopen(capture.data(), capture.size(), "r")};
  RunRecord run{.notes = read_capture(file.get(), [&](const CaptureEvent& event) { matcher.see(event); })};
  matcher.finish(run);
  return run;
}

// "2 0 0": the valid frames, the damaged ones, and the exit status.
std::string tally_of(const std::string& capture) {
  const RunRecord run = audit(capture);
  const FrameCounts frames = run.frames.value_or(FrameCounts{});
  return std::to_string(frames.valid) + ' ' + std::to_string(frames.damaged) + ' ' +
         std::to_string(Summary{run}.exit_status());
}

std::vector<std::string> faults_in(const std::string& capture) { return results_with(audit(capture), Verdict::kFail); }

std::string raw(const std::string& digits) {
  const ByteString bytes = hex(digits);
  return {bytes.begin(), bytes.end()};
}

const std::string kAskThree = "11 03 00 6B 00 03 76 87\n";
const std::string kThree = "11 03 06 02 2B 00 00 00 64 C8 BA\n";
const std::string kAskOne = "11 03 00 00 00 01 86 9A\n";
const std::string kOne = "11 03 02 00 0A F9 80\n";
const std::string kWrite = "11 06 00 01 00 03 9A 9B\n";

TEST(Logs, AreReadAsToolsWriteThem) {
  for (const char* log : {
           "2026-01-02 10:11:12.123 TX: 11 03 00 6B 00 03 76 87\r\n2026-01-02 10:11:12.150 RX: 11 03 06 02 2B 00 00 00 "
           "64 C8 BA\r\n",
           "[11][03][00][6B][00][03][76][87]\nWaiting for a "
           "confirmation...\n<11><03><06><02><2B><00><00><00><64><C8><BA>",
           "Tx:000012-11 03 00 6B 00 03 76 87\rRx:000013-11 03 06 02 2B 00 00 00 64 C8 BA",
           "10:11:12 > 11:03:00:6b:00:03:76:87\n10:11:13 < 11:03:06:02:2b:00:00:00:64:c8:ba",
           "SEND: 0x11 0x3 0x0 0x6b 0x0 0x3 0x76 0x87\nRECV: 0x11, 0x03, 0x06, 0x02, 0x2B, 0x00, 0x00, 0x00, 0x64, "
           "0xC8, 0xBA (len=11)",
           "0.123456 1103006B00037687\n0.150000 110306022B00000064C8BA",
           "11 03 006B 0003 7687\n11 03 06 022B 0000 0064 C8BA",
           "11 03 00 6B 00 03 76 87 11 03 06 02 2B 00 00 00 64 C8 BA",
           "[10:11:12.100] TX 11 03 00 6B 00 03 76 87\n[10:11:12.116] RX 11 03 06 02\n[10:11:12.132] RX "
           "2B\n[10:11:12.148] RX 00 00 00 64 C8 BA",
           "00000000  11 03 00 6b 00 03 76 87  11 03 06 02 2b 00 00 00  |...k..v.....+...|\n00000010  64 c8 ba   "
           "|d..|\n00000013\n",
           "00000000: 1103 006b 0003 7687 1103 0602 2b00 0000  ...k..v.....+...\n00000010: 64c8 ba                     "
           "             d..",
           "sent 11 03 00 6B 00 03 76 87\ngot 11 03 06 02 2B 00 00 00 64 C8 BA\nparsed 11 03 06 02 2B 00 00 00 "
           "64\ndata 02 2B 00 00 00 64",
           ":1103006B00037E\r\n:110306022B0000006455\r\n",
           "10:11:12 TX :1103006B00037E<CR><LF>\n10:11:12 RX :110306022B0000006455<CR><LF>",
           "> 00 07 00 00 00 06 11 03 00 6B 00 03\n< 00 07 00 00 00 09 11 03 06 02 2B 00 00 00 64",
           "Tx: 00 07 00 00 00 06 11 03 00 6B 00 03\nRx: 00 07 00 00 00 09 11 03 06 02\nRx: 2B 00 00 00 64",
           "1700000000,TX,1103006B00037687\n1700000001,RX,118302C134",
           "TX 08 11 03 00 6B 00 03 76 87\nRX 11 03 06 02 2B 00 00 00 64 [C8 BA]\n[10]: 9",
           "TX: 11 3 0 6B 0 3 76 87\nRX: 11 3 6 2 2B 0 0 0 64 C8 BA",
           "TX: [17, 3, 0, 107, 0, 3, 118, 135]\nRX: [17, 131, 2, 193, 52]",
           R"(sent b'\x11\x03\x00k\x00\x03v\x87')"
           "\n"
           R"(read(3, "\21\203\2\3014", 5) = 5)",
           "11 03 00 6B 00 03 76 87 11 8\n3 02 C1 34",
           "> length=8 to=17\n 11 03 00 6b 00 03 76 87\n< length=2 to=19\n 11 83\n< length=3 to=22\n 02 c1 34",
           "SEND: 1103006B00037687\nRECV: 118302C134\nProcessing: 118302C134",
           "10.01,0x11\n10.02,0x03\n10.03,0x00\n10.04,0x6B\n10.05,0x00\n10.06,0x03\n10.07,0x76\n10.08,0x87\n10.11,"
           "0x11\n10.12,0x83\n10.13,0x02\n10.14,0xC1\n10.15,0x34",
           "TX :1103006B00037E\nRX :110306022B0\nRX 000006455",
           "Tx: 3A 31 31 30 33 30 30 36 42 30 30 30 33 37 45 0D 0A\nRx: 3A 31 31 38 33 30 32 36 41 0D 0A",
       }) {
    EXPECT_EQ(tally_of(log), "2 0 0") << log;
    std::string wide = "\xFF\xFE";
    for (const char character : std::string{log}) wide += {character, '\0'};
    EXPECT_EQ(tally_of(wide), "2 0 0") << log;
  }
}

TEST(Logs, HaveTheStarredRowsOfAHexDumpRepeated) {
  EXPECT_EQ(tally_of("00000000  11 03 00 6b 00 03 76 87\n*\n00000018  11 83 02 c1 34\n0000001d\n"), "4 0 0");
}

TEST(Logs, HavePythonsTextReadAsBytes) {
  // 11 03 00 6B 00 03 76 87 and 11 83 02 C1 34, as Python 3 shows a str.
  EXPECT_EQ(tally_of("out '\\x11\\x03\\x00k\\x00\\x03v\\x87'\nin '\\x11\\x83\\x02Á4'"), "2 0 0");
}

TEST(Logs, HaveNoBytesTakenFromTheirTextOrTheirBookkeeping) {
  EXPECT_EQ(tally_of("Sent\n  " + kAskThree + "Got\n  11 03 06 02   ....\n  41 42 00 00 00 C5 20   AB.....\n"),
            "2 0 0");
  EXPECT_EQ(tally_of("004713: 10:11:12.100 +0.0012\n" + kAskThree + "004716: 10:11:12.110 +0.01\n" + kThree), "2 0 0");
  EXPECT_EQ(tally_of("plc:4002 write 8\n" + kAskThree + "plc:4002 read 11\n" + kThree), "2 0 0");
}

// With 00 after it, the reply to a read of one register is a read at 0x0200, with a good CRC.
TEST(Logs, NeverHaveAPaddedReplyTakenForARequest) {
  const std::string reply = kOne.substr(0, kOne.size() - 1);
  for (const std::string padding : {" 00", " 00 00", " 00 00 00 00 00 00 00 00 00", " FF"}) {
    for (const auto& [sent, got] : {std::pair{"TX ", "RX "}, {"RX ", "TX "}, {"", ""}}) {
      const std::string exchange = fmt::format("{}{}{}{}{}\n", sent, kAskOne, got, reply, padding);
      const RunRecord run = audit(fmt::format("{0}{0}{0}{0}", exchange));
      EXPECT_EQ(run.exchange_count, 4U) << exchange;
      EXPECT_THAT(problems_of(run), IsEmpty()) << exchange;
    }
  }
  EXPECT_EQ(audit(raw(kAskOne + "00" + kOne + "00" + kAskOne + "FF" + kOne + "00")).exchange_count, 2U);
  // This reply of 16 coils with its padding is even a legal read, of 123 coils.
  EXPECT_EQ(audit("11 01 00 00 00 10 3F 56\n11 01 02 05 00 7B 6F 00\n").exchange_count, 1U);
}

TEST(Logs, KeepARequestWhoseCrcEndsInZero) {
  const std::string exchange = "TX 11 03 02 A0 00 01 87 00\nRX 11 03 02 00 07 38 45\n";
  EXPECT_EQ(tally_of(exchange + exchange), "4 0 0");
  EXPECT_EQ(tally_of("11 03 02 A0 00 01 87 00\n11 03 02 A0 00 01 87 00\n11 03 02 00 07 38 45\n"), "3 0 0");
}

TEST(Logs, HaveAFaultFoundBehindPadding) {
  EXPECT_THAT(faults_in("TX 11 03 00 6B 00 03 76 87 00\nRX " + kOne), ElementsAre(HasSubstr("2 data bytes, not 6")));
}

TEST(Logs, FollowTheirMarksWhereAReplyLooksLikeARequest) {
  // The second is a legal request too.
  for (const char* reply : {"RX 11 03 06 02 2B 00 F8 E2\n", "RX 11 03 06 00 00 01 86 12\n"})
    EXPECT_THAT(faults_in("TX " + kAskThree + reply), ElementsAre(StartsWith("unit-17.read-holding"))) << reply;
  const std::string vendors = "> 11 43 90 00 00 02 EA 54\n< 11 43 04 00 01 00 02 35 33\n";
  EXPECT_EQ(audit(vendors + vendors).exchange_count, 2U);
}

TEST(Logs, CountOnceWhatTwoLayersLog) {
  const auto twice = [](const std::string& request) { return "bus write " + request + "uart >>> " + request; };
  const std::string read = twice(kAskThree) + "uart <<< " + kThree + "bus got " + kThree + "bus got " + kThree;
  EXPECT_EQ(tally_of(read + twice(kWrite) + "uart <<< " + kWrite + read), "6 0 0");
  // A retry is another frame, and a broadcast's copy is no reply.
  EXPECT_EQ(tally_of(twice(kAskThree) + read + twice("00 06 00 01 00 03 99 DA\n")), "4 0 0");
  EXPECT_EQ(audit("TX " + kAskOne + "RX " + kOne + "TX " + kAskThree + "RX " + kOne + "RX " + kThree).exchange_count,
            2U);
  // An adapter that hears itself.
  EXPECT_EQ(tally_of("TX " + kAskThree + "RX " + kAskThree + "RX " + kThree + "TX " + kWrite + "RX " + kWrite + "RX " +
                     kWrite),
            "4 0 0");
}

TEST(Dumps, HaveTheirFramesFoundInNoiseAndAcrossBlocks) {
  EXPECT_EQ(tally_of(raw("FF 00 13" + kAskThree + "00" + kThree + "55 AA")), "2 3 0");
  std::string many;
  for (int count = 0; count < 30'000; ++count) many += raw(kAskThree + kThree);
  EXPECT_EQ(tally_of(many), "60000 0 0");
}

TEST(Captures, WithNoModbusGiveNoVerdict) {
  Random random{1};
  std::string noise;
  while (noise.size() < 300'000) noise += static_cast<char>(random.word());
  for (const std::string& capture : {noise, std::string{"Dear diary, 12 34 56 78 cafe babe\n"}, std::string(1000, '\0'),
                                     kAskThree + kAskThree, kThree}) {
    EXPECT_EQ(Summary{audit(capture)}.exit_status(), 3);
  }
}

TEST(Captures, BlameASlaveForAWrongReply) {
  EXPECT_THAT(faults_in(kAskThree + kOne), ElementsAre(HasSubstr("2 data bytes, not 6")));
  EXPECT_THAT(faults_in(kAskThree + "11 04 06 02 2B 00 00 00 64 89 5C"),
              ElementsAre(HasSubstr("function code 4 (0x04)")));
  EXPECT_THAT(faults_in(kAskThree + "12 03 06 02 2B 00 00 00 64 DC 4A"), ElementsAre(HasSubstr("from unit 18")));
  EXPECT_THAT(faults_in(kAskThree + "11 03 06 02 2B 00 00 E3 82"), ElementsAre(HasSubstr("fewer than")));
  EXPECT_THAT(faults_in("11 05 00 01 12 34 93 ED\n11 05 00 01 12 34 93 ED"),
              ElementsAre(HasSubstr("expected exception")));
  const std::string directions = "TX " + kAskThree + "RX " + kThree;
  EXPECT_THAT(faults_in(directions + "TX " + kWrite + "RX 11 06 00 01 00 04 DB 59"),
              ElementsAre(HasSubstr("not an exact copy")));
  EXPECT_THAT(faults_in(directions + "TX 00 06 00 01 00 03 99 DA\nRX 00 06 00 01 00 03 99 DA"),
              ElementsAre(HasSubstr("unit 0 is answered")));
}

TEST(Captures, TellTheDirectionsOfALogOfWritesAlone) {
  EXPECT_THAT(faults_in("A " + kWrite + "B " + kWrite + "A " + kWrite + "B 11 06 00 01 00 04 DB 59"),
              ElementsAre(HasSubstr("not an exact copy")));
}

TEST(Captures, BlameTheMasterForItsOwnMistakes) {
  const RunRecord run = audit("11 03 00 00 00 7E C7 7A\n11 83 03 00 F4");
  EXPECT_THAT(problems_of(run), ElementsAre(StartsWith("master.unit-17.above-standard-limit")));
  EXPECT_EQ(Summary{run}.exit_status(), 0);
}

TEST(Captures, BlameNobodyForAGap) {
  const std::string cycle = kAskThree + kThree + kAskOne + kOne;
  const std::vector<std::string> gaps{kAskThree + kOne,
                                      kAskThree + kAskOne + kThree + kOne,
                                      kThree,
                                      kAskThree + "11 03 06 02 2B 00 01 00 64 C8 BA\n",
                                      kAskThree + "12 01 01 00 55 0C\n",
                                      "11 05 00 01 12 34 93 ED\n11 05 00 01 12 34 93 ED\n11 85 03 03 54\n",
                                      kAskThree + "11 83 06 C0 F7\n",
                                      "11 43 90 00 00 02 EA 54\n" + kOne,
                                      kAskThree + kAskThree + kAskThree + kAskThree};
  const auto twice_in_cycles = [&](const std::string& gap) { return gap + cycle + gap + cycle; };
  for (const std::string& gap : gaps) EXPECT_THAT(faults_in(twice_in_cycles(gap)), IsEmpty()) << gap;
}

TEST(Captures, BlameNobodyWhereTheLinesNumbersJumpOrATransactionIdSaysNothing) {
  const std::string log = "Tx:0-" + kAskThree + "Rx:1-" + kThree + "Tx:2-" + kAskThree + "Rx:3-" + kThree;
  EXPECT_THAT(faults_in(log + "Tx:4-" + kAskThree + "Rx:7-" + kOne), IsEmpty());
  EXPECT_THAT(faults_in(log + "Tx:4-" + kAskThree + "Rx:5-" + kOne), ElementsAre(HasSubstr("2 data bytes")));
  const std::string ask = "00 01 00 00 00 06 11 03 00 00 00 01\n";
  EXPECT_THAT(faults_in(ask + "00 01 00 00 00 05 11 03 02 00 0A\n" + ask + "00 01 00 00 00 04 12 01 01 00"), IsEmpty());
}

TEST(Captures, BlameASlaveThatAnswersWhatItShouldIgnore) {
  const std::string directions = "TX " + kAskThree + "RX " + kThree;
  EXPECT_THAT(faults_in(directions + "TX 00 06 00 01 00 03 99 DA\nRX " + kWrite),
              ElementsAre(HasSubstr("unit 0 is answered")));
  const std::string answered = directions + "TX 11 03 00 00 00 01 86 9B\nRX " + kOne;
  EXPECT_THAT(faults_in(answered), IsEmpty());
  EXPECT_THAT(faults_in(answered + answered + answered), ElementsAre(HasSubstr("same wrong checksum")));
}

TEST(Captures, BlameASlaveForWhatItDoesEveryTime) {
  const std::string ignored = kAskOne + kOne + kAskThree;
  EXPECT_THAT(faults_in(ignored + ignored + ignored + ignored), ElementsAre(HasSubstr("never answered")));
  const std::string corrupted = kAskThree + "11 03 06 02 2B 00 00 00 64 BA C8\n";
  EXPECT_THAT(faults_in(corrupted + corrupted + corrupted), ElementsAre(HasSubstr("bad checksum")));
}

TEST(Captures, AreHeldToTheProfile) {
  EXPECT_THAT(faults_in(kAskThree + kThree), IsEmpty());
  EXPECT_THAT(results_with(audit(kAskThree + kThree, "pego-plusr-dl3"), Verdict::kFail),
              ElementsAre(HasSubstr("does not exist")));
}

std::string own_capture(const std::string& profile, const std::string& fault = "") {
  Lab lab{profile, Level::kDisruptive, generous_settings(builtin(profile))};
  if (!fault.empty()) lab.handler = find_fault(fault).behaviour;
  std::vector<ExchangeRecord> traffic;
  lab.options.on_exchange = [&](const ExchangeRecord& exchange) { traffic.push_back(exchange); };
  RunRecord run = lab.run();
  run.traffic = std::move(traffic);
  return pcap_report({&run, 1});
}

TEST(OwnCaptures, OfHealthyRunsPassAndOfAFaultyOneFail) {
  const std::vector<std::string> names = builtin_profile_names();
  for (std::size_t index = 0; index < names.size(); index += sample_or_all(10, 1)) {
    const RunRecord run = audit(own_capture(names[index]), names[index]);
    EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty()) << names[index];
    EXPECT_GT(run.exchange_count, 500U);
  }
  EXPECT_THAT(results_with(audit(own_capture("westlock-intellis", "spare-bits-set")), Verdict::kFail),
              testing::Contains(HasSubstr("spare bits")));
}

}  // namespace
}  // namespace mbconform
