#include "conformance/device/survey.h"

#include <fmt/format.h>

#include "conformance/device/readings.h"
#include "conformance/device/survey_starts.h"
#include "conformance/device/whole_values.h"
#include "conformance/load/numbers.h"
#include "conformance/verdict/frame_rules.h"
#include "core/model/refine.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// docs/checks.md states these budgets.
constexpr std::size_t kMostRequests = 800;
constexpr Duration kMostTime = 15s;
constexpr std::size_t kMostCrashes = 100;
constexpr std::size_t kMostUnsoundReplies = 100;  // In a table in which nothing has been found.
constexpr std::size_t kMostBlocksOfARun = 17;     // 2,048 registers, or 34,000 bits.

constexpr Duration kTimeForFurtherStarts = 2s;
constexpr Duration kLongestQuickRead = 25ms;
constexpr std::size_t kMostRequestsOfASweep = 50'000;

class TableSurvey {
 public:
  TableSurvey(Master& master, Device& device, Table table, std::optional<Duration> time, Duration most_time)
      : master_{master},
        cells_{device.cells},
        time_{time},
        most_time_{most_time},
        table_{table},

        start_{master.link.now()} {}

  TableSummary run(std::vector<AddressRange> hints) {
    // The probe may be the one read that this device is known to answer.
    const Request probe = parse_request(master_.model.probe);
    if (const auto range = read_extent(probe).value_or(Extent{}).range();
        range && probe.function == read_function(table_) && range->first() != Address{0})
      hints.push_back(*range);
    if (!can_be_read(hints)) return {};
    for (const AddressRange hint : hints) walk(hint, kAddressSpace);
    for (const AddressRange hint : hints) explore(hint.last(), true);
    for (const Address start : usual_starts()) explore(start);
    explore_between_blocks();
    look_further();
    confirm_edges();
    return conclude();
  }

 private:
  enum Seen : EntryIndex { kUnknown, kPresent, kAbsent };

  bool can_be_read(const std::vector<AddressRange>& hints) {
    std::vector<Address> starts = usual_starts();
    for (const AddressRange hint : hints) starts.insert(starts.begin(), hint.first());
    std::erase_if(starts, [&](Address start) { return !may_read(AddressRange{start}); });
    if (starts.size() < 2) return false;
    Truth& supported = master_.model.profile.spec(read_function(table_)).supported;
    const Answer answer = ask(AddressRange{starts[0]});
    if (answer == kIllegalFunction && supported == Truth::kMaybe) supported = Truth::kNo;
    if (answer == kIllegalFunction || (answer.is_silence() && ask(AddressRange{starts[1]}).is_silence())) return false;
    supported = Truth::kYes;
    return true;
  }

  // A sparse map often goes on a little after each block, and 32-bit values may follow at once.
  void explore_between_blocks() {
    for (; spans_followed_ < spans_.size(); ++spans_followed_) {
      const AddressRange span = spans_[spans_followed_];
      const std::int64_t end = span.last().value;
      for (const auto beside : {span.after(), span.before()}) {
        if (beside && !explore_pairs(*beside) && is_paired(span.first())) explore(*beside);
      }
      for (const std::int64_t next :
           {end + 2, end + 3, end + 5, (end + 11) / 10 * 10, (end + 17) / 16 * 16, (end + 101) / 100 * 100}) {
        if (const auto start = Address{0}.plus(next))
          static_cast<void>(explore(*start) || (is_paired(span.first()) && explore_pairs(*start)));
      }
    }
  }

  // Once a block has been found, this takes only a moment, and a slow line would get too few reads out of that.
  void look_further() {
    const Instant start = master_.link.now();
    const bool is_fast = start - start_ < static_cast<std::int64_t>(requests_) * kLongestQuickRead;
    const auto goes_on = [&] {
      return has_budget() && (spans_.empty() || time_ || master_.timing.is_thorough() ||
                              (is_fast && master_.link.now() - start < kTimeForFurtherStarts));
    };
    for (const Address address : usual_starts()) {
      if (goes_on()) explore_pairs(address);
    }
    for (const Address address : further_starts()) {
      if (goes_on() && !explore(address)) explore_pairs(address);
    }
    is_sweeping_ = spans_.empty();
    for (const Address address : is_sweeping_ ? sweeping_starts() : std::vector<Address>{}) {
      if (has_budget() && !explore(address)) explore_pairs(address);
    }
    explore_between_blocks();
  }

  [[nodiscard]] bool has_budget() const {
    if (master_.background.crashes().size() > earlier_crashes_ + kMostCrashes ||
        master_.link.now() - began_ > most_time_)
      return false;
    if (unsound_replies_ > kMostUnsoundReplies && spans_.empty()) return false;
    const bool is_deep = time_ || master_.timing.is_thorough();
    const std::size_t most_requests =
        is_sweeping_ || spans_.empty() ? kMostRequestsOfASweep : (is_deep ? 10 : 4) * kMostRequests;
    return requests_ < most_requests &&
           ((is_deep && !time_) || master_.link.now() - start_ < time_.value_or(kMostTime));
  }

  [[nodiscard]] bool may_read(AddressRange range) const {
    return master_.guard.allows(master_.guard.hazard_of_read(table_, range));
  }

  // An address that must not be read counts as absent here, so that each block ends before it.
  Answer ask(AddressRange range) {
    if (!may_read(range)) return kIllegalAddress;
    ++requests_;
    const Pdu request = read_request(table_, range);
    // A device that keeps silent about missing addresses would spend the budget on a few.
    const auto is_ignored = [&] {
      return master_.transport.send(request, Expecting::kReply, master_.timing.short_silence()).is_silence();
    };
    const bool is_silent = silences_ >= 2 && !master_.link.has_virtual_time() && is_ignored() && is_ignored();
    const std::size_t crashes = master_.background.crashes().size();
    const Response response = is_silent ? Response{} : master_.session.ask(request);
    Answer answer = response.answer;
    const std::size_t size = bytes_for_items(table_, range.count());
    if (answer.is_served() &&
        (response.pdu.size() != 2 + size || response.pdu[0] != request[0] || response.pdu[1] != size)) {
      ++unsound_replies_;
      answer = kDeviceFailure;
    }
    if (answer.is_silence() && master_.background.crashes().size() == crashes) expect_survival();
    if (!response.answer.is_refusal() && range.count() > largest_harmless_ && has_damaged_the_device(range))
      answer = kDeviceFailure;
    // The first silences are waited out in full, which is no part of the budget.
    if (answer.is_silence() && ++silences_ <= 2) start_ = master_.link.now();
    if (range.count() == 1) singles_[range.first()] = answer.is_served();
    return answer;
  }

  void expect_survival() {
    Transport& transport = master_.transport;
    // The request before the unanswered one may be the cause.
    const std::vector<ExchangeRecord> exchanges = transport.evidence().records(4);
    std::size_t culprit = transport.history().count() - 1;
    while (culprit > 0 && transport.history().at(culprit - 1).request == transport.history().at(culprit).request)
      --culprit;
    if (!transport.send(master_.model.probe, Expecting::kReply).is_silence() || master_.recovery.find_device_again())
      return;
    const std::string request = describe(parse_request(transport.history().at(culprit).request));
    report({.finding = make_finding(
                {FindingKind::kHang}, kDeviceSurvives,
                fmt::format("the survey's \"{}\" got no reply; after that, the device answered nothing more", request)),
            .exchanges = exchanges,
            .stimulus = master_.session.stimulus_of(culprit)});
  }

  // A long reply may overflow a buffer, and then the rest of the survey would learn a wrong map. The ends that have
  // been found already show that.
  bool has_damaged_the_device(AddressRange block) {
    if (spans_.empty() || !master_.guard.is_disposable()) return false;
    const Stimulus stimulus = master_.session.stimulus_of(master_.transport.history().count() - 1);
    std::vector<ExchangeRecord> exchanges = master_.transport.evidence().records(1);
    const AddressRange span = spans_.front();
    for (const Address address : {span.first(), span.last(), span.after().value_or(span.last())}) {
      const auto known = singles_.find(address);
      const auto differs = [&] {
        return plain_read(master_, table_, AddressRange{address}).has_value() != known->second;
      };
      if (known == singles_.end() || (!known->second && silences_ > 0) || !differs()) continue;
      exchanges.push_back(master_.transport.evidence().records(1).front());
      if (!master_.recovery.power_cycle() || differs()) return false;
      report(
          {.finding = make_finding(
               {FindingKind::kNamedRule, "lasting damage"}, kRequestsDoNoDamage,
               fmt::format(
                   "after the survey's \"{}\", {} gets a different answer than before, until the device is restarted",
                   describe(parse_request(read_request(table_, block))), describe(Cell{table_, address}))),
           .exchanges = exchanges,
           .stimulus = stimulus,
           .is_fallout = true});
      return true;
    }
    largest_harmless_ = block.count();
    return false;
  }

  void report(Violation violation) {
    violation.function = read_function(table_);
    master_.background.add_crash(std::move(violation));
    if (!master_.recovery.power_cycle()) throw CheckUndecided{"the device stopped answering during the survey"};
  }

  // One stray refusal would make a hole, and the right answer would then be blamed.
  void confirm_edges() {
    for (const auto& [address, is_there] : std::map{singles_}) {
      const auto is_present = [&address, this](std::int64_t side) {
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
    const std::int64_t direction = bound < from ? -1 : 1;
    const std::int64_t span = std::abs(bound.value - from.value);
    const auto at = [&](std::int64_t distance) { return from.plus(direction * distance).value_or(bound); };
    std::int64_t like = 0;
    std::int64_t unlike = span + 1;
    for (std::int64_t step = 1; unlike - like > 1 && has_budget(); step *= 2) {
      const std::int64_t distance = unlike > span ? std::min(like + step, span) : (like + unlike) / 2;
      (exists(at(distance)) == from_exists ? like : unlike) = distance;
    }
    return at(like);
  }

  // Returns whether the address exists. `is_new` follows its block even if the address is known already.
  bool explore(Address seed, bool is_new = false) {
    const auto has_seed = [&](AddressRange span) { return span.contains(seed); };
    const auto within = std::find_if(spans_.begin(), spans_.end(), has_seed);
    if (found_.at(seed).entry == kPresent && (!is_new || within != spans_.end())) return true;
    if (!has_budget() || !exists(seed)) return false;
    // Inside a span that was too long to read whole, the seed's own block is enough.
    if (within != spans_.end() && within->count() > kMostBlocksOfARun * limit_) {
      found_.assign(AddressRange{seed}, kPresent);
      return true;
    }
    const AddressRange span{last_like(seed, Address{0}, true), last_like(seed, Address{0xFFFF}, true)};
    spans_.push_back(span);
    walk(span, master_.timing.is_thorough() ? kAddressSpace : kMostBlocksOfARun);
    walk(span.tail(limit_), kAddressSpace);
    return true;
  }

  [[nodiscard]] bool is_paired(Address address) const {
    return std::any_of(whole_values_.begin(), whole_values_.end(),
                       [&](const auto& run) { return run.first.contains(address); });
  }

  // Whether `size` registers from `first` on are served together, though none is known as a single one.
  bool is_a_value(std::int64_t first, std::int64_t size) {
    const auto start = Address{0}.plus(first);
    const auto value = start ? AddressRange::make(*start, static_cast<std::size_t>(size)) : std::nullopt;
    return value && has_budget() && found_.at(value->first()).entry != kPresent &&
           found_.at(value->last()).entry != kPresent && ask(*value).is_served();
  }

  // A device may refuse any read that splits a 32-bit value, or a 64-bit one. Returns whether `seed` is part of one.
  bool explore_pairs(Address seed) {
    if (holds_bits(table_) || found_.at(seed).entry == kPresent) return false;
    const bool may_be_wider = (spans_.empty() && !is_sweeping_) || !whole_values_.empty();
    return explore_values(seed.value, 2) || explore_values(seed.value - 1, 2) ||
           (may_be_wider && explore_values(seed.value, 4));
  }

  bool explore_values(std::int64_t first, std::int64_t size) {
    if (!is_a_value(first, size) || exists(Address{static_cast<std::uint16_t>(first + size - 1)})) return false;
    std::int64_t end = first + size;
    while (is_a_value(first - size, size)) first -= size;
    while (is_a_value(end, size)) end += size;
    const AddressRange span{Address{static_cast<std::uint16_t>(first)}, Address{static_cast<std::uint16_t>(end - 1)}};
    mark_present(span);
    whole_values_.emplace_back(span, static_cast<std::size_t>(size));
    spans_.push_back(span);
    return true;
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
      cells_.set_read_limit(table_, served);
    }
    return served;
  }

  void mark_present(AddressRange range) {
    found_.assign(range, kPresent);
    found_.merge();
  }

  TableSummary conclude() {
    // A function whose every reply is faulty says nothing of the addresses.
    if (spans_.empty() && unsound_replies_ > 0) singles_.clear();
    for (const auto& [address, is_there] : singles_)
      found_.assign(AddressRange{address}, is_there || is_paired(address) ? kPresent : kAbsent);
    found_.merge();
    std::vector<AddressRange> present;
    std::vector<AddressRange> absent;
    for (const Segment& segment : found_.segments()) {
      if (segment.entry != kUnknown) (segment.entry == kPresent ? present : absent).push_back(segment.range);
    }

    set_addresses(master_.model.profile, table_, present, absent);
    for (const auto& [range, size] : whole_values_) set_whole_values(master_, table_, range, size);
    return TableSummary{
        fmt::format("{}: {} ({} reads{}{}; other addresses were only sampled)", name_of(table_), summary(present),
                    requests_, has_budget() ? "" : ", which is the limit of the survey",
                    unsound_replies_ > 0 ? fmt::format("; {} malformed replies were ignored", unsound_replies_) : ""),
        has_budget(), unsound_replies_ > 0};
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
  Duration most_time_;
  Instant began_ = master_.link.now();
  std::size_t earlier_crashes_ = master_.background.crashes().size();
  Table table_;

  std::size_t limit_ = cells_.read_limit(table_);
  Instant start_;
  std::size_t silences_ = 0;
  std::size_t requests_ = 0;
  std::size_t unsound_replies_ = 0;
  std::size_t largest_harmless_ = 1;  // Of the reads so far.
  std::map<Address, bool> singles_;
  std::vector<AddressRange> spans_;
  std::size_t spans_followed_ = 0;
  std::vector<std::pair<AddressRange, std::size_t>> whole_values_;  // Runs of them, and their size.
  bool is_sweeping_ = false;
  TableMap found_{kUnknown};
};

}  // namespace

TableSummary survey_table(Master& master, Device& device, Table table, const std::vector<AddressRange>& hints,
                          std::optional<Duration> time, Duration most_time) {
  return TableSurvey{master, device, table, time, most_time}.run(hints);
}

std::vector<Pdu> witnesses_of(const Profile& profile, Table table) {
  const std::vector<AddressRange> runs = profile.runs(table, [](const Entry& entry) {
    return entry.is_readable() && entry.needs.empty() && !entry.is_secret && entry.item_size == 1 &&
           entry.read_level == Level::kRead;
  });
  if (runs.empty() || !profile.may_support(read_function(table))) return {};
  std::vector<Pdu> reads{read_request({table, runs.front().first()}), read_request({table, runs.back().last()})};
  if (const auto after = runs.back().after(); after && profile.entry({table, *after}).presence == Presence::kAbsent)
    reads.push_back(read_request({table, *after}));
  return reads;
}

std::string empty_survey_message(Table table) {
  return fmt::format(
      "the device answers {0}, but the survey found no address in that table, so nothing in it was tested. Give "
      "its addresses with --set {1}=A-B or a profile, or --set {1}=none if it has none",
      describe(read_function(table)), name_of(table));
}

}  // namespace mbconform
