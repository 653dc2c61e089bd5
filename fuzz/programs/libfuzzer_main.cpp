// libFuzzer's entry points for the target that MBCONFORM_FUZZ_TARGET names. With another name, it is the empty target
// that the others' rates are compared with.

#include <algorithm>

#include "fuzz/targets/targets.h"

#ifndef MBCONFORM_FUZZ_TARGET
#define MBCONFORM_FUZZ_TARGET "empty"
#endif

namespace {

mbconform::FuzzTarget target{"empty", [](mbconform::Bytes) {}};

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the names are libFuzzer's.
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*words*/) {
  for (const mbconform::FuzzTarget& candidate : mbconform::fuzz_targets()) {
    if (candidate.name == MBCONFORM_FUZZ_TARGET) target = candidate;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* input, std::size_t size) {
  target.run({input, size});
  return 0;
}

#ifdef MBCONFORM_FUZZ_MUTATOR
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* input, std::size_t size, std::size_t room, unsigned seed) {
  return target.mutate({input, room}, std::min(size, room), seed);
}
#endif
// NOLINTEND(readability-identifier-naming)
