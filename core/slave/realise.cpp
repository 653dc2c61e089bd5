#include "core/slave/realise.h"

#include "core/base/random.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

class Realiser {
 public:
  Realiser(Profile& profile, std::uint64_t seed) : profile_{profile}, random_{seed}, varies_{seed != 0} {}

  void run() {
    if (profile_.address_base_is_unstated) set_address_base(profile_, sometimes(2) ? 1 : 0);
    for (const Table table : kWireTables) {
      if (!profile_.unsurveyed[index_of(table)]) continue;
      set_whole_table(profile_, table, profile_.reference.ranges[index_of(table)]);
      profile_.entries.back().access = Access::kReadWrite;
    }
    for (std::size_t index = 0; index < kSituationCount; ++index) {
      settle(static_cast<Situation>(index), profile_.policies[index]);
    }
    for (std::size_t code = 0; code < profile_.functions.size(); ++code) settle(static_cast<Function>(code));
    for (Entry& entry : profile_.entries) settle(entry);
    for (Gate& gate : profile_.gates) {
      if (!sometimes(2)) gate.open.insert(gate.open.end(), gate.unsure.begin(), gate.unsure.end());
      gate.unsure.clear();
    }
    for (Counter& counter : profile_.counters) settle(counter);
    profile_.file_records = profile_.reference.file_records;
    profile_.fifo_is_in_holding = true;
    profile_.identification.is_stated = true;
    profile_.line.may_miss_after_change = profile_.line.may_miss_after_change && sometimes(2);
    settle(profile_.server_id);
  }

 private:
  bool sometimes(std::size_t one_in) { return varies_ && random_.one_in(one_in); }

  void settle(Situation situation, Policy& policy) {
    // A slave that refused every value whose range is unstated could not even be given its own values back.
    const bool varies = varies_ && situation != Situation::kUnlistedValue;
    policy.allow_only(varies ? random_.pick(policy.pass.members()) : policy.typical);
  }

  void settle(Function function) {
    FunctionSpec& spec = profile_.spec(function);
    if (spec.supported == Truth::kMaybe) {
      const bool is_needed = function == Function::kReadHolding;
      spec.supported = truth_of(profile_.layout(function) != Layout::kOpaque && (is_needed || !sometimes(5)));
    }
    if (spec.broadcast == BroadcastUse::kEither) {
      spec.broadcast = sometimes(2) ? BroadcastUse::kIgnored : BroadcastUse::kActs;
    }
    for (auto& [situation, policy] : spec.policies) settle(situation, policy);
    for (SubFunction& sub : spec.sub_functions) {
      if (sub.supported == Truth::kMaybe) sub.supported = truth_of(!sometimes(5));
    }
  }

  void settle(Entry& entry) {
    if (entry.presence == Presence::kOptional)
      entry.presence = sometimes(2) != entry.is_unlisted ? Presence::kAbsent : Presence::kPresent;
    if (entry.access == Access::kMaybeWritable) entry.access = sometimes(2) ? Access::kReadOnly : Access::kReadWrite;
    // A private range, which may begin or end at the starting value.
    const bool range_is_private = !entry.accepts && !entry.min && !entry.max && entry.level;
    if (range_is_private && entry.initial && entry.masked_bits == 0 && sometimes(2)) {
      entry.min = Operand{.constant = *entry.initial - random_.between(0, 2)};
      entry.max = Operand{.constant = *entry.initial + random_.between(0, 300)};
    }
  }

  void settle(Counter& counter) {
    for (Counting& counting : counter.counting) {
      if (counting == Counting::kUnstated) counting = sometimes(2) ? Counting::kCounts : Counting::kIgnores;
    }
  }

  void settle(ServerIdSpec& spec) {
    if (spec.layouts.empty() || (!varies_ && !spec.example.empty())) return;
    spec.example.clear();
    for (const ServerIdByte& byte : varies_ ? random_.pick(spec.layouts) : spec.layouts.front()) {
      std::uint8_t value = varies_ ? low_byte(random_.word()) : 0xFF;
      while (!byte.allowed[value]) --value;
      spec.example.push_back(value);
    }
  }

  Profile& profile_;
  Random random_;
  bool varies_;
};

}  // namespace

Profile realise(Profile profile, std::uint64_t seed) {
  Realiser{profile, seed}.run();
  return profile;
}

}  // namespace mbconform
