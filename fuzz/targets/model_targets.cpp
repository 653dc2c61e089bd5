// The PDU parsers, the judge and the reference slave.

#include <map>

#include "conformance/fuzzing/generator.h"
#include "conformance/fuzzing/rig.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/examples.h"
#include "conformance/load/profile_loader.h"
#include "conformance/run/reference.h"
#include "core/base/cursor.h"
#include "core/judge/judge.h"
#include "core/pdu/describe.h"
#include "core/pdu/fields.h"
#include "fuzz/targets/targets.h"

namespace mbconform {
namespace {

void check_pdu(Bytes input) {
  if (input.size() < 2 || input.size() > 1 + kMaxPdu) return;
  const Bytes pdu = input.subspan(1);
  const Request request = parse_request(pdu);
  if (request.fit == Fit::kExact) insist(same_bytes(encode(request), pdu), "a request is encoded as it was parsed");
  insist(!describe(request).empty() && fields_of(request).front().numbers.front() == pdu[0], "a request is described");

  const Reply reply = parse_reply(pdu);
  insist(!fields_of(reply).empty(), "a reply is described");
  if (reply.fit != Fit::kExact) return;
  insist(same_bytes(encode(reply), pdu), "a reply is encoded as it was parsed");
  const auto announced = announced_reply_length(pdu);
  insist(!announced || announced == pdu.size() || reply.function == Function::kIdentification,
         "a reply has the length that it announces");
}

const std::vector<std::string>& profile_names() {
  static const std::vector<std::string> kNamesInOrder = builtin_profile_names();
  return kNamesInOrder;
}

std::uint8_t number_of(const std::string& profile) {
  return static_cast<std::uint8_t>(std::find(profile_names().begin(), profile_names().end(), profile) -
                                   profile_names().begin());
}

void check_verdict(const Profile& profile, DeviceState& belief, Bytes request, Bytes reply) {
  const Request parsed = parse_request(profile, request);
  const Decision decision = decide(profile, belief, request, parsed);
  const std::optional<Finding> finding = judge(profile, belief, decision, request, reply);
  const Answer answer = Answer::of(reply);
  if (finding) {
    insist(!finding->message.empty() && !finding->rule.text.empty() && !finding->rule.source.empty(),
           "a finding has a message, a rule and a source");
    return;
  }
  insist(decision.passing().contains(answer), "only an allowed answer passes");
  if (reply.empty()) return;
  insist((reply[0] | kExceptionBit) == (request[0] | kExceptionBit), "a reply of another function fails");
  insist(!answer.is_refusal() || reply.size() == 2, "an exception of another length fails");
  if (!answer.is_served() || !decision.objections().empty()) return;
  const Layout layout = facts_of(parsed.function).layout;
  if (layout == Layout::kWriteSingle || layout == Layout::kMaskWrite)
    insist(same_bytes(request, reply), "a wrong echo fails");
  if (layout != Layout::kRead) return;
  const std::size_t due =
      bytes_for_items(facts_of(parsed.function).table.value(), read_extent(parsed).value().quantity);
  insist(reply.size() == 2 + due && reply[1] == due, "a read of another length fails");
}

// An input is a profile's number, and then requests and replies, each after a byte that gives its length.
void check_judge(Bytes input) {
  static std::map<std::size_t, Profile> profiles;
  static const DeviceState kNothingKnown;
  static DeviceState belief = kNothingKnown;
  Cursor in{input};
  const std::size_t number = in.byte() % profile_names().size();
  if (!profiles.contains(number)) profiles.emplace(number, load_profile(profile_names()[number]));
  belief.rewind_to(kNothingKnown);
  while (!in.at_end()) {
    const Bytes request = in.take(in.byte());
    const Bytes reply = in.take(std::min<std::size_t>(in.byte(), kMaxPdu));
    if (!request.empty()) check_verdict(profiles.at(number), belief, request, reply);
  }
}

std::vector<ByteString> judge_seeds() {
  std::vector<ByteString> seeds;
  for (const Example& example : builtin_examples().exchanges) {
    ByteString& seed = seeds.emplace_back(1, number_of(example.profiles.front()));
    std::vector<Step> steps = example.before;
    steps.push_back(example.correct);
    for (const Step& step : steps) {
      for (const Bytes frame : {Bytes{step.request}, Bytes{step.response}}) {
        const Bytes pdu = frame.subspan(std::min<std::size_t>(frame.size(), 1));
        seed.push_back(static_cast<std::uint8_t>(pdu.size()));
        seed.insert(seed.end(), pdu.begin(), pdu.end());
      }
    }
  }
  return seeds;
}

// A reference slave under the sequence oracle. The first byte of an input chooses it: the profile, and then one of the
// typical slave in RTU, another healthy one, and a third in ASCII.
class ReferenceTrial {
 public:
  static ReferenceTrial& chosen_by(std::uint8_t choice) {
    static std::map<std::size_t, ReferenceTrial> trials;
    const std::size_t number = choice % (3 * profile_names().size());
    return trials.try_emplace(number, profile_names()[number % profile_names().size()], number / profile_names().size())
        .first->second;
  }

  ReferenceTrial(const std::string& name, std::size_t variant)
      : profile_{load_profile(name)},
        options_{in_process_options(profile_,
                                    {.mode = variant == 2 && profile_.line.has_ascii ? Mode::kAscii : Mode::kRtu})},
        slave_{{small_slave(profile_, variant), options_.unit, variant}, options_.line},
        line_{slave_, options_.line} {
    options_.settings.credentials = passwords_of(slave_.slave().profile());
    options_.is_strict = true;
    survey_ = survey_target(profile_, line_, options_);
    rig.emplace(survey_, line_, options_);
    generator.emplace(survey_.profile, options_.settings.credentials);
  }

  std::optional<Rig> rig;
  std::optional<Generator> generator;

 private:
  // Each input begins with a power-up, which fills every table.
  static Profile small_slave(Profile profile, std::size_t seed) {
    for (std::vector<AddressRange>& ranges : profile.reference.ranges) {
      for (AddressRange& range : ranges) range = range.head(300);
    }
    profile.reference.file_records = std::min<std::size_t>(profile.reference.file_records, 200);
    return reference_profile(profile, {}, seed);
  }

  Profile profile_;
  RunOptions options_;
  SerialSlave slave_;
  VirtualLink line_;
  SurveyResult survey_;
};

void check_reference_slave(Bytes input) {
  if (input.empty()) return;
  Sequence sequence;
  decode_sequence(input.subspan(1), sequence);
  Player& player = ReferenceTrial::chosen_by(input[0]).rig->player();
  player.add_reads(sequence);
  sequence.push_back({player.master().model.probe});
  const auto failure = player.explore(sequence, any_failure);
  if (failure)
    throw BrokenProperty{"the judge passes every reference slave, but: " + failure->violation.finding.message};
}

std::size_t mutate_for_reference_slave(std::span<std::uint8_t> room, std::size_t size, unsigned seed) {
  Random random{seed};
  if (room.empty()) return 0;
  if (size == 0 || random.one_in(16)) room[0] = low_byte(random.word());
  Sequence sequence;
  decode_sequence(room.subspan(1, std::max<std::size_t>(size, 1) - 1), sequence);
  ReferenceTrial::chosen_by(room[0]).generator->mutate(sequence, random);
  return 1 + encode_sequence(sequence, room.subspan(1));
}

std::vector<ByteString> reference_slave_seeds() {
  std::vector<ByteString> seeds;
  for (const std::string& name : profile_names()) {
    for (const Sequence& sequence : example_sequences(name)) {
      ByteString& seed = seeds.emplace_back(encode_sequence(sequence));
      seed.insert(seed.begin(), number_of(name));
    }
  }
  return seeds;
}

}  // namespace

FuzzTarget pdu_target() { return {"pdu", check_pdu, golden_frames, golden_words}; }
FuzzTarget judge_target() { return {"judge", check_judge, judge_seeds, golden_words}; }
FuzzTarget reference_slave_target() {
  return {"reference_slave", check_reference_slave, reference_slave_seeds, golden_words, mutate_for_reference_slave};
}

}  // namespace mbconform
