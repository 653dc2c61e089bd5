#pragma once

#include "conformance/fuzzing/request_maker.h"
#include "conformance/fuzzing/sequence.h"

namespace mbconform {

// The sequences of the manuals' examples for a profile.
std::vector<Sequence> example_sequences(const std::string& profile_name);

// Makes sequences, and changes them. The wire fuzzer and libFuzzer's mutator share it.
class Generator {
 public:
  // libFuzzer's own mutator: it changes `size` bytes in place, and returns their new number, at most `room`.
  using Scrambler = std::size_t (*)(std::uint8_t* bytes, std::size_t size, std::size_t room);

  Generator(const Profile& profile, const std::vector<Assignment>& passwords, Scrambler scrambler = nullptr);

  Sequence fresh(std::size_t most_steps, Random& random) const;
  void mutate(Sequence& sequence, Random& random) const;
  // Joins the start of `sequence` to a part of `other`.
  static void cross(Sequence& sequence, const Sequence& other, Random& random);

  RequestMaker requests;

 private:
  FrameStep fresh_step(Random& random) const;
  void scramble(Pdu& request, Random& random) const;
  void add_read_back(Sequence& sequence, std::size_t at) const;

  const Profile& profile_;
  std::vector<Sequence> examples_;
  Scrambler scrambler_;
};

}  // namespace mbconform
