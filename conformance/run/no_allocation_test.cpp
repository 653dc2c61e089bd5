// The hot path is core's, but it takes the built-in profiles to reach all of it.

#include "conformance/test_support.h"
#include "core/framing/rtu_splitter.h"
#include "core/judge/judge.h"
#include "core/pdu/build.h"

namespace {
thread_local std::size_t allocation_count = 0;
}

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define MBCONFORM_SANITIZED_HEAP
#endif
#endif

#ifdef MBCONFORM_SANITIZED_HEAP
// Replacing operator new would blind the sanitizer to a mismatched delete.
#include <sanitizer/allocator_interface.h>
[[maybe_unused]] const int kAllocationHook = __sanitizer_install_malloc_and_free_hooks(
    [](const volatile void*, std::size_t) { ++allocation_count; }, [](const volatile void*) {});
#else
void* operator new(std::size_t size) {
  ++allocation_count;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc{};
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
#endif

namespace mbconform {
namespace {

template <class Work>
std::size_t allocations_of(Work work) {
  const std::size_t before = allocation_count;
  work();
  return allocation_count - before;
}

// Of every function, near the edges of the map, and now and then of the wrong length.
Pdu any_request(const Profile& profile, Random& random) {
  const auto function = static_cast<Function>(random.one_in(20) ? random.below(256) : 1 + random.below(0x18));
  const FunctionFacts& facts = facts_of(function);
  const auto small = [&](std::size_t bound) { return static_cast<std::uint16_t>(random.below(bound)); };
  const Address start = random.pick(profile.map(facts.table.value_or(Table::kHolding)).segments()).range.at(small(3));
  const auto count = static_cast<std::uint16_t>(1 + small(random.one_in(4) ? 120 : 4));
  Pdu request = sub_function_request(function, small(0x16), 0);
  if (facts.table) {
    request = facts.only_reads ? read_request(*facts.table, Extent{start, count})
                               : write_request(function, start, std::vector<std::uint16_t>(count, small(9)));
  } else if (facts.layout == Layout::kReadFile || facts.layout == Layout::kWriteFile) {
    request = file_request(function,
                           FileGroup{.file = 1, .length = 1, .data = facts.only_reads ? ByteString{} : hex("12 34")});
  } else if (facts.only_reads) {
    request.truncate(facts.layout == Layout::kReadFifo ? 3 : 1);
  } else if (facts.layout == Layout::kOpaque && random.one_in(4)) {
    request = Pdu{hex("2B 0E")}.byte(1 + small(4)).byte(small(3));
  }
  return random.one_in(10) ? request.truncate(1 + random.below(request.size())) : request;
}

TEST(HotPath, AllocationsAreCounted) {
  std::string text;
  EXPECT_GT(allocations_of([&] { text = to_hex(ByteString(99)); }), 0);
}

TEST(HotPath, FramingParsingDecidingReplyingAndPassingAllocateNothing) {
  for (const std::string& name : builtin_profile_names()) {
    const Profile profile = reference_profile(builtin(name));
    ReferenceSlave slave{profile, Unit{1}, 1};
    DeviceState belief;
    RtuFramer rtu{LineSettings{}.timing()};
    AsciiFramer ascii;
    Random random{1};
    std::size_t served = 0;
    for (int round = 0; round < 1000; ++round) {
      const Pdu request = any_request(profile, random);
      // A request may have moved the slave, or silenced it.
      const Unit unit = slave.unit();
      belief.listen_only = slave.memory().cells.listen_only = false;
      Pdu reply;
      const auto exchange = [&] {
        const WireBytes binary = encode_frame(Mode::kRtu, {unit, request});
        const WireBytes text = encode_frame(Mode::kAscii, {unit, request});
        Bytes unread = text;
        (void)ascii.on_bytes(unread, {});
        (void)RtuSplitter{binary}.next();
        (void)rtu.on_bytes(binary, {});
        reply = slave.serve(std::get<Frame>(rtu.on_idle(Instant{1s}).value()), {});
        if (!reply.empty()) parse_reply(reply);
      };
      ASSERT_EQ(allocations_of(exchange), 0) << name << ": " << to_hex(request);
      bool has_finding = false;
      const auto judging = [&] {
        has_finding = judge(profile, belief, decide(profile, belief, request), request, reply).has_value();
      };
      ASSERT_TRUE(allocations_of(judging) == 0 || has_finding) << name << ": " << to_hex(request);
      served += Answer::of(reply).is_served() ? 1U : 0U;
    }
    EXPECT_GT(served, 10) << name;
  }
}

}  // namespace
}  // namespace mbconform
