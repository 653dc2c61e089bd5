// ASCII framing.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

std::string probe_text(const CheckContext& context) {
  const WireBytes frame = context.transport.frame(context.probe).bytes;
  return {frame.view().begin(), frame.view().end()};
}

TxSegment text_segment(std::string_view text, std::string meaning) {
  TxSegment segment{.meaning = std::move(meaning)};
  for (const char character : text) segment.bytes.byte(static_cast<std::uint8_t>(character));
  return segment;
}

void expect_dropped(CheckContext& context, const std::string& text, std::string meaning) {
  const TxSegment segment = text_segment(text, std::move(meaning));
  context.step([&] {
    context.session.expect({&segment, 1}, context.probe, {.pass = {Answer::silence()}, .rule = context.rule},
                           Attribution::kDeviceOrLine);
  });
}

void bad_characters(CheckContext& context) {
  const std::string text = probe_text(context);
  const std::size_t lrc_at = text.size() - 4;
  // Each leaves the LRC right for a device that skips the odd character, or reads it as zero.
  const std::size_t zero_at = std::min(text.find('0', 5), lrc_at);
  expect_dropped(context, std::string{text}.erase(zero_at, 1), "an odd number of digits");
  expect_dropped(context, std::string{text}.insert(lrc_at + 2, "0"), "one digit too many");
  expect_dropped(context, std::string{text}.replace(zero_at, 1, "Z"), "a Z among the digits");
  expect_dropped(context, std::string{text}.insert(lrc_at, "  "), "two blanks among the digits");
  expect_dropped(context, text.substr(1), "a request without its colon");
}

void colon_restarts(CheckContext& context) {
  const std::string text = probe_text(context);
  expect_of_probe(context, {text_segment("UU 01" + text, "other characters, and then a request")}, {Answer::served()});
  expect_of_probe(context, {text_segment(text.substr(0, 8) + text, "the start of a request, and then a whole one")},
                  {Answer::served()});
}

void lower_case(CheckContext& context) {
  const std::string text = in_lower_case(probe_text(context));
  if (text == probe_text(context)) throw CheckSkipped{"the request that this check uses has no hex digit from A to F"};
  expect_of_probe(context, {text_segment(text, "a request in lower case")}, {Answer::served(), Answer::silence()});
}

// The pause comes inside a pair of digits, so that what goes before it is no frame by itself.
void slow_characters(CheckContext& context) {
  const Duration timeout = context.profile.line.ascii_timeout;
  expect_of_probe(context,
                  split_probe(context, 7, context.link.has_virtual_time() ? timeout * 9 / 10 : timeout * 7 / 10),
                  {Answer::served()});
}

void character_timeout(CheckContext& context) {
  const Duration timeout = context.profile.line.ascii_timeout;
  expect_of_probe(context, split_probe(context, 7, context.link.has_virtual_time() ? timeout * 11 / 10 : timeout * 2),
                  {Answer::silence()});
}

void missing_terminator(CheckContext& context) {
  const std::string text = probe_text(context);
  const TxSegment segment = text_segment(text.substr(0, text.size() - 2), "a request without CR LF");
  const Policy& policy = context.profile.policy(Situation::kMissingTerminator);
  context.session.expect({&segment, 1}, context.probe, policy, Attribution::kDeviceOrLine);
  if (policy.pass.contains(Answer::served())) return;
  expect_dropped(context, text.substr(0, text.size() - 1), "a request with CR and no LF");
  expect_dropped(context, text.substr(0, text.size() - 2) + "\n", "a request with LF and no CR");
  expect_dropped(context, text.substr(0, text.size() - 1) + 'X', "a request with CR and then an X");
}

void empty_frame(CheckContext& context) { expect_dropped(context, ":\r\n", "a frame with nothing in it"); }

void overlong_frame(CheckContext& context) {
  context.transport.send_bytes(
      text_segment(probe_text(context).insert(5, 600, '0'), "a frame of more than 513 characters"));
  context.session.expect_alive(context.rule);
}

}  // namespace

void add_ascii_checks(const Profile& profile, Checks& checks) {
  const std::string framing = "Serial Line V1.02, 2.5.2.1";
  const Rule is_dropped{
      "A frame that is not a colon, pairs of hex digits and CR LF is dropped, and the next request is served.",
      framing};
  checks.insert(
      checks.end(),
      {{"ascii.bad-characters", is_dropped, bad_characters},

       {"ascii.colon-restarts", {"Every colon begins a new frame, whatever came before it.", framing}, colon_restarts},
       {"ascii.lower-case",
        {"A request in lower case is served or dropped; a reply is in upper case.", framing},
        lower_case},
       {"ascii.slow-characters",
        {"Up to a second may pass between two characters of a frame.", framing},
        slow_characters},
       {"ascii.character-timeout",
        {"A frame with a pause of more than a second in it is dropped.", framing},
        character_timeout},
       {"ascii.missing-terminator", profile.policy(Situation::kMissingTerminator).rule, missing_terminator},
       {"ascii.overlong-frame",
        {"A frame of more than 513 characters does not harm the next request.", framing},
        overlong_frame}});
  if (!profile.line.empty_frame_may_lock) checks.push_back({"ascii.empty-frame", is_dropped, empty_frame});
}

}  // namespace mbconform
