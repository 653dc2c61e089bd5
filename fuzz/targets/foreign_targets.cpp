// Files that come from elsewhere: register maps, captures and stored results.

#include <fmt/format.h>

#include "conformance/capture/exchange_matcher.h"
#include "conformance/import/import.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/yaml.h"
#include "core/base/hex.h"
#include "fuzz/targets/targets.h"
#include "reports/c_file.h"
#include "reports/console.h"
#include "reports/html/html.h"
#include "reports/json.h"
#include "reports/junit.h"
#include "reports/markdown.h"
#include "reports/merge.h"
#include "reports/pcap.h"

namespace mbconform {
namespace {

std::vector<ByteString> each_as_bytes(std::initializer_list<std::string_view> texts) {
  std::vector<ByteString> all;
  std::transform(texts.begin(), texts.end(), std::back_inserter(all), bytes_from);
  return all;
}

void check_register_map(Bytes input) {
  for (const ImportOptions& options :
       {ImportOptions{}, ImportOptions{.base = 1, .table = Table::kHolding, .limits = LimitUnits::kScaled}}) {
    std::string text;
    try {
      text = import_map(std::string{input.begin(), input.end()}, "map.csv", "map", options).profile;
    } catch (const InputError& error) {
      insist(*error.what() != '\0', "a refusal says why");
      continue;
    }
    // An InputError from here on is a finding.
    const Profile profile = read_profile(resolve_extends(parse_document(text, "imported.yaml"), ""));
    insist(std::all_of(profile.entries.begin(), profile.entries.end(),
                       [](const Entry& entry) { return entry.level.value_or(Level::kNever) == Level::kNever; }),
           "nothing imported is marked safe to write");
  }
}

std::vector<ByteString> map_seeds() {
  return each_as_bytes(
      {"Title\nRegister;Name;Access;Type;Min;Max;Scale;Unit\n40001;a;RW;int16;-4,5;9;0,1;V\n30002;b;R;float32\n",
       "Table,Address (hex),Bit,Length,Values\nholding,0x10~11,,2,\"0=a, 1=b\"\ncoil,1A,3,,5~9\n",
       "0,3,a,>f,RW,12 000\n4,4,b,string[6],R,5~9 V\n#c,1\n", "Address,,Size,Decimals\nHex,Dec\n10,16,4,1\n",
       "Input registers\nOffset\tAddress\tType\n0\t1\tstring[8]\n4x0009.b2\t9\tbit\n"});
}

RunRecord golden_run(Mode mode) {
  RunRecord run{.profile = "generic",
                .line = {.mode = mode},
                .shard = {1, 2},
                .map = {{Table::kCoils, AddressRange{Address{7}}, Coverage::kRead}},
                .response_times = {{"03", 1}}};
  const auto framed = [&](const char* digits) {
    const WireBytes wire = encode_frame(mode, {Unit{0x11}, from_hex(digits).value_or(ByteString{})});
    return RecordedBytes{wire.view().begin(), wire.view().end()};
  };
  run.results = {{"a",
                  Verdict::kFail,
                  {},
                  "b",
                  {{framed("03 00 6B 00 01"), "", "", framed("03 02 02 2B")},
                   {framed("06 00 01 00 03"), "", "", framed("86 02")}}}};
  return run;
}

void check_capture(Bytes input) {
  static const CaptureOptions kOptions{load_profile("despatch-protocol-plus")};
  ByteString bytes = copy_of(input);
  const CFile file{bytes.empty() ? nullptr : fmemopen(bytes.data(), bytes.size(), "r")};
  ExchangeMatcher matcher{kOptions};
  try {
    if (!file) return;
    read_capture(file.get(), [&](const CaptureEvent& event) {
      if (event.kind == CaptureEvent::Kind::kFrame && event.mode == Mode::kRtu)
        insist(same_bytes(encode_frame(Mode::kRtu, event.frame), event.wire), "a frame has its right CRC");
      matcher.see(event);
    });
  } catch (const InputError&) {
    return;
  }
  RunRecord run;
  matcher.finish(run);
  const std::uint64_t frames = run.frames.value_or(FrameCounts{}).valid;
  insist(2 * run.exchange_count <= frames, "an exchange takes two frames");
  insist(frames > 0 || Summary{run}.exit_status() == kExitNoVerdict, "no frames give no verdict");
}

std::vector<ByteString> capture_seeds() {
  std::vector<ByteString> seeds;
  for (const Mode mode : {Mode::kRtu, Mode::kAscii, Mode::kTcp}) {
    const RunRecord run = golden_run(mode);
    seeds.push_back(bytes_from(pcap_report({&run, 1})));
  }
  // A pcapng file: a section, an interface of the link type USER0, and one packet.
  seeds.push_back(from_hex("0A0D0D0A 1C000000 4D3C2B1A 01000000 FFFFFFFFFFFFFFFF 1C000000"
                           "01000000 14000000 93000000 00000000 14000000"
                           "06000000 28000000 00000000 00000000 00000000 08000000 08000000 1103006B00037687 28000000")
                      .value_or(ByteString{}));
  for (const ByteString& frame : golden_frames()) {
    const WireBytes wire = encode_frame(Mode::kRtu, {Unit{frame[0]}, Bytes{frame}.subspan(1)});
    seeds.push_back(copy_of(WireBytes{wire}.append(wire)));
    seeds.push_back(bytes_from(fmt::format("10:11:12.5 TX: {0}\nRX {0}\n", to_hex(wire))));
    seeds.push_back(copy_of(encode_frame(Mode::kAscii, {Unit{frame[0]}, Bytes{frame}.subspan(1)})));
  }
  return seeds;
}

void check_results(Bytes input) {
  std::vector<RunRecord> runs;
  try {
    runs = merge_shards(read_json_report(std::string{input.begin(), input.end()}));
  } catch (const BadResults&) {
    return;
  }
  insist(Summary{read_json_report(json_report(runs, ""))}.exit_status() == Summary{runs}.exit_status(),
         "results keep their verdict");
  insist(!pcap_report(runs).empty(), "there is a capture");
  for (const std::string& text :
       {html_report(runs), markdown_report(runs), junit_report(runs), console_report(runs, {})}) {
    insist(std::none_of(text.begin(), text.end(), [](unsigned char c) { return c < ' ' && c != '\n'; }),
           "no report has a control character");
  }
}

std::vector<ByteString> result_seeds() {
  std::vector<ByteString> seeds;
  for (const Mode mode : {Mode::kRtu, Mode::kAscii, Mode::kTcp}) {
    const RunRecord run = golden_run(mode);
    seeds.push_back(bytes_from(json_report({&run, 1}, "")));
  }
  return seeds;
}

}  // namespace

FuzzTarget register_map_target() {
  return {"register_map", check_register_map, map_seeds, [] {
            return each_as_bytes({"Address", "Function", "Writable", "Length", "uint32", "0x", "40001", "1/10", "R/W",
                                  "\xFF\xFE", "PK\3\4"});
          }};
}
FuzzTarget capture_target() { return {"capture", check_capture, capture_seeds, golden_words}; }
FuzzTarget results_target() {
  return {"results", check_results, result_seeds,
          [] { return each_as_bytes({"null", "\\u001b", "1e12", "\"waived\"", "**", "65535"}); }};
}

}  // namespace mbconform
