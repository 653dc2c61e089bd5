#include "conformance/device/survey.h"

#include <fmt/core.h>

#include "conformance/load/numbers.h"
#include "core/model/refine.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

// docs/checks.md states these budgets.
constexpr std::size_t kMostRequests = 800;
constexpr Duration kMostTime = 15s;
constexpr std::size_t kMostCrashes = 200;
constexpr std::size_t kMostBlocksOfARun = 17;  // 2,048 registers, or 34,000 bits.

// Where vendors begin their blocks, likeliest first.
std::vector<Address> seed_addresses(bool is_wide) {
  std::vector<unsigned> seeds{0, 1, 2, 8, 10, 16, 20, 32, 50, 64, 99, 100, 128, 150, 0xFFFF};
  for (const auto& [step, last] :
       {std::pair{1000U, 10000U}, {0x100U, 0x1000U}, {0x1000U, 0xF000U}, {100U, 900U}, {10000U, 60000U}}) {
    for (unsigned round = step; round <= last; round += step) seeds.push_back(round);
  }
  seeds.insert(seeds.end(), {101, 1001, 10001, 30001, 40001});
  for (const auto& [step, last, offset] : {std::tuple{1000U, 65000U, 0U},
                                           {1000U, 65000U, 1U},
                                           {100U, 10000U, 0U},
                                           {100U, 5000U, 1U},
                                           {0x100U, 0xFF00U, 0U},
                                           {10U, 500U, 0U},
                                           {0x10U, 0x200U, 0U},
                                           {1000U, 10000U, 0xFFFFU}}) {
    for (unsigned round = step; is_wide && round <= last; round += step) seeds.push_back(round + offset);
  }
  std::vector<Address> addresses;
  addresses.reserve(seeds.size());
  for (const unsigned seed : seeds) addresses.push_back(Address{static_cast<std::uint16_t>(seed)});
  return addresses;
}

// It works in items of `width` addresses.
class TableSurvey {
 public:
  TableSurvey(Master& master, Device& device, Table table, unsigned width, std::optional<Duration> time)
      : master_{master},
        cells_{device.cells},
        time_{time},
        table_{table},
        width_{width},

        start_{master.link.now()} {}

  // Returns nothing if the table is read only in pairs.
  std::optional<TableSummary> run(const std::vector<AddressRange>& hints) {
    Truth& supported = master_.model.profile.spec(read_function(table_)).supported;
    const Address first = hints.empty() ? Address{0} : hints.front().first();
    const Answer answer = ask(AddressRange{first});
    if (answer == kIllegalFunction && supported == Truth::kMaybe) supported = Truth::kNo;
    if (answer == kIllegalFunction || (answer.is_silence() && ask(AddressRange{Address{1}}).is_silence()))
      return TableSummary{};
    supported = Truth::kYes;
    for (const AddressRange hint : hints) walk(hint, kAddressSpace);
    for (const Address seed : seed_addresses(time_.has_value()))
      explore(Address{static_cast<std::uint16_t>(seed.value / width_)});
    // A sparse map often goes on a little after each block.
    // NOLINTNEXTLINE(modernize-loop-convert): the loop adds to spans_.
    for (std::size_t index = 0; index < spans_.size(); ++index) {
      const long end = spans_[index].last().value;
      for (const long next :
           {end + 2, end + 3, end + 5, (end + 11) / 10 * 10, (end + 17) / 16 * 16, (end + 101) / 100 * 100}) {
        if (const auto seed = Address{0}.plus(next); seed && seed <= last_) explore(*seed);
      }
    }
    confirm_edges();
    return conclude();
  }

 private:
  enum Seen : EntryIndex { kUnknown, kPresent, kAbsent };

  [[nodiscard]] bool has_budget() const {
    if (master_.background.crashes().size() > kMostCrashes) return false;
    if (time_) return requests_ < 10 * kMostRequests && master_.link.now() - start_ < *time_;
    return master_.timing.is_thorough() ? requests_ < 10 * kMostRequests
                                        : requests_ < kMostRequests && master_.link.now() - start_ < kMostTime;
  }

  [[nodiscard]] AddressRange on_the_wire(AddressRange items) const {
    return {Address{static_cast<std::uint16_t>(items.first().value * width_)},
            Address{static_cast<std::uint16_t>((items.last().value + 1U) * width_ - 1)}};
  }

  Answer ask(AddressRange range) {
    ++requests_;
    const Pdu request = read_request(table_, on_the_wire(range));
    // A device that keeps silent about missing addresses would spend the budget on a few.
    const auto is_ignored = [&] {
      return master_.transport.send(request, Expecting::kReply, master_.timing.short_silence()).is_silence();
    };
    const bool is_silent = silences_ >= 2 && !master_.link.has_virtual_time() && is_ignored() && is_ignored();
    const Answer answer = is_silent ? Answer::silence() : master_.session.ask(request).answer;
    if (answer.is_silence()) ++silences_;
    if (range.count() == 1) singles_[range.first()] = answer.is_served();
    return answer;
  }

  // One stray refusal would make a hole, and the right answer would then be blamed.
  void confirm_edges() {
    for (const auto& [address, is_there] : std::map{singles_}) {
      const auto is_present = [&address = address, this](long side) {
        const auto near = address.plus(side);
        return near && found_.at(*near).entry == kPresent;
      };
      if (!is_there && silences_ == 0 && (is_present(-1) || is_present(1))) ask(AddressRange{address});
    }
  }

  bool exists(Address address) {
    const auto known = singles_.find(address);
    return known != singles_.end() ? known->second : ask(AddressRange{address}).is_served();
  }

  // From an address at which `exists` is `from_exists`, the last such in one direction, short of `bound`.
  Address last_like(Address from, Address bound, bool from_exists) {
    const long direction = bound < from ? -1 : 1;
    const long span = std::abs(bound.value - from.value);
    const auto at = [&](long distance) { return from.plus(direction * distance).value_or(bound); };
    long like = 0;
    long unlike = span + 1;
    for (long step = 1; unlike - like > 1 && has_budget(); step *= 2) {
      const long distance = unlike > span ? std::min(like + step, span) : (like + unlike) / 2;
      (exists(at(distance)) == from_exists ? like : unlike) = distance;
    }
    return at(like);
  }

  void explore(Address seed) {
    const auto has_seed = [&](AddressRange span) { return span.contains(seed); };
    const auto within = std::find_if(spans_.begin(), spans_.end(), has_seed);
    if (!has_budget() || found_.at(seed).entry == kPresent) return;
    if (!exists(seed)) return;
    // Inside a span that was too long to read whole, the seed's own block is enough.
    if (within != spans_.end() && within->count() > kMostBlocksOfARun * limit_)
      return found_.assign(AddressRange{seed}, kPresent);
    const AddressRange span{last_like(seed, Address{0}, true), last_like(seed, last_, true)};
    spans_.push_back(span);
    walk(span, master_.timing.is_thorough() ? kAddressSpace : kMostBlocksOfARun);
    walk(span.tail(limit_), kAddressSpace);
  }

  // Single reads may have stepped over holes. Block reads show them.
  void walk(AddressRange span, std::size_t most_blocks) {
    for (std::size_t done = 0; done < span.count() && most_blocks > 0 && has_budget();) {
      const AddressRange block = span.slice(done, limit_);
      if (const Segment& known = found_.at(block.first());
          known.entry == kPresent && known.range.contains(block.last())) {
        done += block.count();
      } else if (ask(block).is_served()) {
        mark_present(block);
        done += block.count();
        --most_blocks;
      } else if (exists(block.first())) {
        done += served_head(block);
      } else {
        done = span.offset_of(last_like(block.first(), span.last(), false)) + 1;
      }
    }
  }

  // How much of a refused block can be read.
  std::size_t served_head(AddressRange block) {
    std::size_t served = 1;
    for (std::size_t refused = block.count(); refused - served > 1 && has_budget();) {
      const std::size_t middle = (served + refused) / 2;
      (ask(block.head(middle)).is_served() ? served : refused) = middle;
    }
    mark_present(block.head(served));
    // If a read can cross that point, it was the quantity that the device disliked. A check will say so.
    if (exists(block.at(served)) && served > 1 && ask(block.slice(served - 1, 2)).is_served()) {
      limit_ = served;
      cells_.set_read_limit(table_, served * width_);
    }
    return served;
  }

  void mark_present(AddressRange range) {
    found_.assign(range, kPresent);
    found_.merge();
  }

  std::optional<TableSummary> conclude() {
    for (const auto& [address, is_there] : singles_)
      found_.assign(AddressRange{address}, is_there ? kPresent : kAbsent);
    found_.merge();
    std::vector<AddressRange> present;
    std::vector<AddressRange> absent;
    for (const Segment& segment : found_.segments()) {
      if (segment.entry != kUnknown)
        (segment.entry == kPresent ? present : absent).push_back(on_the_wire(segment.range));
    }
    if (present.empty() && !holds_bits(table_) && width_ == 1 && ask({Address{0}, Address{1}}).is_served())
      return std::nullopt;
    set_addresses(master_.model.profile, table_, present, absent);
    for (const AddressRange range : width_ > 1 ? present : std::vector<AddressRange>{}) {
      change_entries(master_.model.profile, table_, range,
                     [&](Entry& entry) { entry.item_size = static_cast<std::uint8_t>(width_); });
    }
    return TableSummary{fmt::format("{}: {} ({} reads{}; other addresses were only sampled)", name_of(table_),
                                    summary(present), requests_, has_budget() ? "" : ", all that the budget allows"),
                        has_budget()};
  }

  // Addresses in a long span that were not read are left out.
  static std::string summary(std::vector<AddressRange> ranges) {
    constexpr std::size_t kMostShown = 12;
    const std::size_t count = ranges.size();
    if (count <= kMostShown) return ranges_text(ranges);
    ranges.erase(ranges.begin() + kMostShown - 1, ranges.end() - 1);
    return fmt::format("{} and {} more", ranges_text(ranges), count - kMostShown);
  }

  Master& master_;
  Cells& cells_;
  std::optional<Duration> time_;
  Table table_;
  unsigned width_;
  Address last_{static_cast<std::uint16_t>(0xFFFF / width_)};

  std::size_t limit_ = std::max<std::size_t>(cells_.read_limit(table_) / width_, 1);
  Instant start_;
  std::size_t silences_ = 0;
  std::size_t requests_ = 0;
  std::map<Address, bool> singles_;
  std::vector<AddressRange> spans_;
  TableMap found_{kUnknown};
};

}  // namespace

TableSummary survey_table(Master& master, Device& device, Table table, const std::vector<AddressRange>& hints,
                          std::optional<Duration> time) {
  if (auto summary = TableSurvey{master, device, table, 1, time}.run(hints)) return *summary;
  // Meters whose values are all floats do this. A run leaves them to a profile, which says where each value begins.
  if (time) return TableSurvey{master, device, table, 2, time}.run({}).value_or(TableSummary{});
  set_addresses(master.model.profile, table, {}, {});
  return {fmt::format("{}: read only in pairs; 'profile learn' drafts a profile that tests them", name_of(table))};
}

AddressBase find_address_base(Master& master) {
  const Profile& profile = master.model.profile;
  std::array<int, 2> votes{};
  bool is_complete = true;
  for (const Table table : kWireTables) {
    if (profile.stored({table, {}}).table != table || !profile.may_support(read_function(table))) continue;
    for (const Segment& segment : profile.map(table).segments()) {
      // At base 1 this address holds the next segment's first item.
      const Address address = segment.range.last();
      const auto next = segment.range.after();
      if (!next) continue;
      const std::array<const Entry*, 2> by_base{&profile.entry(segment), &profile.entry({table, *next})};
      const auto is_absent = [&](std::size_t base) { return by_base[base]->presence == Presence::kAbsent; };
      const std::size_t serving_base = is_absent(0) ? 1 : 0;
      const Entry& entry = *by_base[serving_base];
      if (is_absent(0) == is_absent(1) || !entry.is_present() || entry.item_size > 1 || !entry.needs.empty()) continue;
      const Answer answer = Answer::of(master.transport.send(read_request({table, address}), Expecting::kReply).pdu);
      is_complete &= !answer.is_silence();
      if (!answer.is_silence()) ++votes[answer.is_served() ? serving_base : 1 - serving_base];
    }
  }
  return {votes[1] > votes[0] ? 1 : 0, is_complete && std::min(votes[0], votes[1]) == 0 && votes[0] + votes[1] >= 2};
}

}  // namespace mbconform
