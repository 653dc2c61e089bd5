#include "conformance/fuzzing/generator.h"

#include "conformance/load/examples.h"
#include "core/model/decision.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

void change_delivery(FrameStep& step, Random& random) {
  step.hurries = !random.one_in(4);
  switch (random.below(8)) {
    case 0:
    case 1:
      step.to = Addressee::kAll;
      break;
    case 2:
      step.to = Addressee::kOther;
      step.other_bits = low_byte(random.one_in(2) ? 1U << random.below(8) : random.word());
      break;
    case 3:
      step.pause = static_cast<Pause>(random.below(kNames<Pause>.size()));
      step.lead = static_cast<std::uint8_t>(random.below(random.one_in(2) ? 9 : FrameStep::kLongestLead + 1));
      break;
    case 4:
      step = {step.pdu};
      break;
    default:
      step.flaw = static_cast<Flaw>(random.between(1, kNames<Flaw>.size() - 1));
      step.amount = low_byte(random.one_in(2) ? static_cast<unsigned>(random.between(1, 16)) : random.word());
      // Just past the longest frame, where a bound is off by one.
      if (step.flaw == Flaw::kPadded && random.one_in(3))
        step.amount = static_cast<std::uint8_t>((kMaxPdu + 2 - std::min(step.pdu.size(), kMaxPdu)) / 2);
  }
}

auto position(Sequence& sequence, std::size_t index) { return sequence.begin() + static_cast<std::ptrdiff_t>(index); }

}  // namespace

std::vector<Sequence> example_sequences(const std::string& profile_name) {
  std::vector<Sequence> sequences;
  for (const Example& example : builtin_examples().exchanges) {
    // Any manual's examples suit a device that is held to the standard alone.
    const bool is_its_own =
        std::find(example.profiles.begin(), example.profiles.end(), profile_name) != example.profiles.end();
    if (!is_its_own && !profile_name.empty()) continue;
    Sequence& sequence = sequences.emplace_back();
    std::vector<Step> steps = example.before;
    steps.push_back(example.correct);
    for (const Step& step : steps) {
      sequence.push_back({Pdu{Bytes{step.request}.subspan(1)},
                          Unit{step.request[0]} == kBroadcast ? Addressee::kAll : Addressee::kDevice});
    }
  }
  return sequences.empty() ? example_sequences("") : sequences;
}

Generator::Generator(const Profile& profile, const std::vector<Assignment>& passwords, Scrambler scrambler)
    : requests{profile, passwords},
      profile_{profile},
      examples_{example_sequences(profile.name)},
      scrambler_{scrambler} {}

FrameStep Generator::fresh_step(Random& random) const {
  FrameStep step{requests.fresh(random)};
  if (random.one_in(6)) requests.change(step.pdu, random);
  if (random.one_in(5)) change_delivery(step, random);
  return step;
}

Sequence Generator::fresh(std::size_t most_steps, Random& random) const {
  Sequence sequence;
  if (random.one_in(20)) sequence = random.pick(examples_);
  for (const std::size_t steps = 1 + random.below(most_steps); sequence.size() < steps;) {
    sequence.push_back(fresh_step(random));
    if (random.one_in(4)) add_read_back(sequence, sequence.size() - 1);
  }
  return sequence;
}

// Reading a write's neighbourhood before and after it shows what changed, whatever happens later.
void Generator::add_read_back(Sequence& sequence, std::size_t at) const {
  const Request request = parse_request(profile_, sequence[at].pdu);
  const auto range = write_extent(request).value_or(Extent{}).range();
  if (!range) return;
  const Table table = facts_of(request.function).table.value_or(Table::kHolding);
  const FrameStep read{read_request(table, range->head(profile_.spec(read_function(table)).limit))};
  sequence.insert(position(sequence, at + 1), read);
  sequence.insert(position(sequence, at), read);
}

// The PDU has no checksum, so libFuzzer can put into it what it has seen the firmware compare.
void Generator::scramble(Pdu& request, Random& random) const {
  if (scrambler_ == nullptr) return requests.change(request, random);
  std::array<std::uint8_t, FrameStep::kLongestPdu> bytes{};
  const Bytes before = request.view().first(std::min(request.size(), bytes.size()));
  std::copy(before.begin(), before.end(), bytes.begin());
  const std::size_t size = scrambler_(bytes.data(), before.size(), random.one_in(4) ? bytes.size() : before.size());
  if (size > 0) request = Pdu{Bytes{bytes}.first(size)};
  if (!random.one_in(4)) RequestMaker::repair(request);
}

void Generator::mutate(Sequence& sequence, Random& random) const {
  const std::size_t choice = random.below(32);
  if (sequence.empty() || choice < 2) {
    sequence = fresh(3, random);
    return;
  }
  // The end of a sequence is where the state that its start has built up matters.
  const std::size_t at = random.one_in(2) ? sequence.size() - 1 : random.below(sequence.size());
  FrameStep& step = sequence[at];
  if (choice < 6) {
    step = fresh_step(random);
  } else if (choice < 11) {
    const FrameStep added = fresh_step(random);
    sequence.insert(position(sequence, at + random.below(2)), added);
  } else if (choice < 15) {
    sequence.erase(position(sequence, at));
  } else if (choice < 23) {
    requests.change(step.pdu, random);
  } else if (choice < 26) {
    scramble(step.pdu, random);
  } else if (choice < 29) {
    change_delivery(step, random);
  } else if (choice == 29) {
    std::swap(step, sequence[random.below(sequence.size())]);
  } else if (choice == 30) {
    sequence.insert(position(sequence, random.below(sequence.size() + 1)), FrameStep{step});
  } else {
    add_read_back(sequence, at);
  }
  if (sequence.empty()) sequence.push_back(fresh_step(random));
  if (sequence.size() > kLongestSequence)
    sequence.erase(sequence.begin(), position(sequence, sequence.size() - kLongestSequence));
}

void Generator::cross(Sequence& sequence, const Sequence& other, Random& random) {
  if (other.empty()) return;
  sequence.resize(random.below(sequence.size() + 1));
  const std::size_t first = random.below(other.size());
  for (std::size_t index = first, end = first + 1 + random.below(other.size() - first);
       index < end && sequence.size() < kLongestSequence; ++index) {
    sequence.push_back(other[index]);
  }
}

}  // namespace mbconform
