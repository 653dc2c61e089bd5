#include "conformance/load/examples.h"

#include "conformance/run/replay.h"
#include "conformance/test_support.h"
#include "core/framing/checksum.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

const std::vector<Example>& exchanges() { return builtin_examples().exchanges; }

// Builds a PDU's parts from an example's `meaning` alone.
class Meaning {
 public:
  explicit Meaning(const Fields& fields) : fields_{fields}, function_{static_cast<Function>(byte("function"))} {}

  Request request() { return {function_, body(facts_of(function_).layout)}; }

  Reply reply() {
    if (!list("exception").empty()) return {function_, Refusal{static_cast<ExceptionCode>(byte("exception"))}};
    const EventCounter counter{word("status"), word("event_count")};
    switch (facts_of(function_).layout) {
      case Layout::kRead:
      case Layout::kReadWrite:
        return {function_, CountedData{items()}};
      case Layout::kReportId:
        return {function_, CountedData{bytes("bytes")}};
      case Layout::kReadFile:
        return {function_, CountedData{groups(true)}};
      case Layout::kExceptionStatus:
        return {function_, ExceptionStatus{byte("status")}};
      case Layout::kEventCounter:
        return {function_, counter};
      case Layout::kEventLog:
        return {function_, EventLog{counter, word("message_count"), bytes("events")}};
      case Layout::kReadFifo:
        return {function_, FifoContents{static_cast<std::uint16_t>(list("registers").size()), items()}};
      case Layout::kIdentification:
        return {function_, identification()};
      case Layout::kWriteMultiple:
        return {function_, Echo{extent("")}};
      case Layout::kOpaque:
      case Layout::kWriteSingle:
      case Layout::kSubFunction:
      case Layout::kWriteFile:
      case Layout::kMaskWrite:
        break;
    }
    return {function_, Echo{request().body}};
  }

 private:
  [[nodiscard]] Field field(const std::string& name) const {
    const auto found = std::find_if(fields_.begin(), fields_.end(), [&](const Field& one) { return one.name == name; });
    return found != fields_.end() ? *found : Field{};
  }
  [[nodiscard]] Values list(const std::string& name) const {
    const std::vector<int> numbers = field(name).numbers;
    return {numbers.begin(), numbers.end()};
  }
  [[nodiscard]] std::uint16_t word(const std::string& name) const {
    return list(name).empty() ? std::uint16_t{0} : list(name)[0];
  }
  [[nodiscard]] std::uint8_t byte(const std::string& name) const { return low_byte(word(name)); }
  [[nodiscard]] Extent extent(const std::string& prefix) const {
    return {Address{word(prefix + "start")}, word(prefix + "quantity")};
  }

  Bytes bytes(const std::string& name) {
    for (const std::uint16_t value : list(name)) data_.byte(value);
    return data_;
  }
  Bytes items(const std::string& name = "registers") {
    return data_ =
               list("bits").empty() ? pack_items(Table::kHolding, list(name)) : pack_items(Table::kCoils, list("bits"));
  }
  Bytes groups(bool is_reply) {
    const Pdu registers = pack_items(Table::kHolding, list("registers"));
    Cursor rest{registers};
    for (std::size_t index = 0; index < list("lengths").size(); ++index) {
      const std::uint16_t length = list("lengths")[index];
      const Bytes data = rest.take(std::size_t{2} * length);
      is_reply ? append_file_records(data_, {.data = data})
               : append_file_group(data_, {6, list("files")[index], list("records")[index], length, data});
    }
    return data_;
  }
  WriteMultiple write(const std::string& prefix) {
    const Bytes data = items();
    return {extent(prefix), static_cast<std::uint8_t>(data.size()), data};
  }
  Identification identification() {
    for (std::size_t index = 0; index < list("objects").size(); ++index) {
      append_id_object(data_, {low_byte(list("objects")[index]), bytes_of(field("texts").texts[index])});
    }
    return {byte("mei_type"),
            byte("code"),
            byte("conformity"),
            byte("more_follows"),
            byte("next_object"),
            static_cast<std::uint8_t>(list("objects").size()),
            data_};
  }
  RequestBody body(Layout layout) {
    switch (layout) {
      case Layout::kRead:
        return extent("");
      case Layout::kWriteSingle:
        return WriteSingle{Address{word("address")}, word("value")};
      case Layout::kWriteMultiple:
        return write("");
      case Layout::kSubFunction:
        return SubFunctionCall{word("sub_function"), items("data")};
      case Layout::kReadFile:
      case Layout::kWriteFile:
        return FileAccess{groups(false)};
      case Layout::kMaskWrite:
        return MaskWrite{Address{word("address")}, word("and_mask"), word("or_mask")};
      case Layout::kReadWrite:
        return ReadWrite{extent("read_"), write("write_")};
      case Layout::kReadFifo:
        return ReadFifo{Address{word("address")}};
      case Layout::kIdentification:
        return ReadIdentification{byte("mei_type"), byte("code"), byte("object")};
      case Layout::kOpaque:
      case Layout::kExceptionStatus:
      case Layout::kEventCounter:
      case Layout::kEventLog:
      case Layout::kReportId:
        break;
    }
    return Opaque{};
  }

  const Fields& fields_;
  Function function_;
  Pdu data_;
};

std::map<std::string, std::string> by_name(const Fields& fields) {
  std::map<std::string, std::string> named;
  for (const Field& field : fields)
    named[field.name] = testing::PrintToString(field.numbers) + testing::PrintToString(field.texts);
  return named;
}

Fields decoded(const Step& step, bool is_request) {
  const Request request = parse_request(Bytes{step.request}.subspan(1));
  if (is_request) return fields_of(request);
  return step.response.empty() ? Fields{}
                               : fields_of(parse_reply(Bytes{step.response}.subspan(1)),
                                           read_extent(request).value_or(Extent{}).quantity);
}

bool checksum_holds(const Step& step, const std::string& key, const Node& printed) {
  const ByteString& frame = key.starts_with("request") ? step.request : step.response;
  return printed.hex() ==
         (key.ends_with("lrc") ? ByteString{lrc(frame)} : ByteString{low_byte(crc16(frame)), high_byte(crc16(frame))});
}

TEST(Examples, ThereAreAsManyAsTheManualsPrint) {
  std::map<std::string, int> printed;
  std::set<std::string> ids;
  for (const Example& example : exchanges()) {
    if (!example.is_derived) ++printed[example.id.substr(0, example.id.find('.'))];
    EXPECT_TRUE(ids.insert(example.id).second) << example.id;
  }
  EXPECT_EQ(printed, (std::map<std::string, int>{{"despatch", 20}, {"modicon", 20}, {"pego", 2}, {"westlock", 17}}));
}

TEST(Examples, EachDecodesToItsMeaning) {
  for (const Example& example : exchanges()) {
    EXPECT_EQ(by_name(decoded(example.correct, true)), by_name(example.request_meaning)) << example.id;
    EXPECT_EQ(by_name(decoded(example.correct, false)), by_name(example.response_meaning)) << example.id;
  }
}

TEST(Examples, EachEncodesFromItsMeaning) {
  for (const Example& example : exchanges()) {
    EXPECT_EQ(to_hex(encode(Meaning{example.request_meaning}.request())),
              to_hex(Bytes{example.correct.request}.subspan(1)))
        << example.id;
    if (example.correct.response.empty()) continue;
    EXPECT_EQ(to_hex(encode(Meaning{example.response_meaning}.reply())),
              to_hex(Bytes{example.correct.response}.subspan(1)))
        << example.id;
  }
}

TEST(Examples, EachReplaysOnAReferenceSlaveAndModiconsInAsciiToo) {
  for (const Example& example : exchanges()) {
    const std::vector<Mode> modes = modes_of(example);
    EXPECT_EQ(modes.size(), example.id.starts_with("modicon.") ? 2U : 1U) << example.id;
    for (const Mode mode : modes) EXPECT_EQ(replay_example(example, mode), "") << example.id << " in " << name_of(mode);
  }
}

TEST(Examples, AReplayNoticesAWrongByteAndAWrongState) {
  Example example = *std::find_if(exchanges().begin(), exchanges().end(),
                                  [](const Example& one) { return one.id == "despatch.setpoint-first"; });
  example.then.cells.front().value ^= 1U;
  EXPECT_THAT(replay_example(example, Mode::kRtu), testing::StartsWith("afterwards"));
  example.correct.response.back() ^= 1U;
  EXPECT_THAT(replay_example(example, Mode::kRtu), testing::HasSubstr(" got "));
}

TEST(Examples, AnIllustrativeOneReallyContradictsItsDevice) {
  for (Example example : exchanges()) {
    if (std::exchange(example.illustrative, "").empty()) continue;
    example.then = {};
    const Profile& profile = builtin(example.profiles.front());
    const Decision decision = decide(profile, DeviceState{}, Bytes{example.correct.request}.subspan(1));
    const auto extent = write_extent(parse_request(Bytes{example.correct.request}.subspan(1)));
    const bool is_undefined = extent && !profile.entry({Table::kHolding, extent->start}).is_present();
    EXPECT_TRUE(is_undefined || !decision.passing().contains(Answer::served())) << example.id;
  }
}

TEST(Examples, PrintedChecksumsHoldUnlessAnErratumCorrectsThem) {
  std::size_t count = 0;
  for (const Example& example : exchanges()) {
    for (const Node& printed : (*example.node)["checksums"].members()) {
      const Node& corrected = (*example.node)["erratum"]["corrected"][printed.key];
      EXPECT_EQ(checksum_holds(example.printed, printed.key, printed), !corrected) << example.id;
      EXPECT_TRUE(checksum_holds(example.correct, printed.key, corrected ? corrected : printed)) << example.id;
      ++count;
    }
  }
  EXPECT_EQ(count, 24U);
}

TEST(Examples, WrongCaptionsReallyDisagreeWithTheBytes) {
  std::size_t count = 0;
  for (const Example& example : exchanges()) {
    for (const Node& claim : (*example.node)["erratum"]["claims"].items()) {
      const auto as_field = [&](const char* key) {
        Field field{claim["field"].text()};
        for (const Node& number : claim[key].items()) field.numbers.push_back(number.word());
        return field;
      };
      const Fields fields = decoded(example.correct, claim["of"].text() == "request");
      EXPECT_THAT(fields, testing::Contains(as_field("correct"))) << example.id;
      EXPECT_THAT(decoded(example.printed, claim["of"].text() == "request"),
                  testing::Not(testing::Contains(as_field("printed"))))
          << example.id;
      ++count;
    }
  }
  EXPECT_GT(count, 0U);
}

}  // namespace
}  // namespace mbconform
