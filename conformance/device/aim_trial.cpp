#include "conformance/device/aim_trial.h"

#include <fmt/format.h>

#include "conformance/safety/neighbourhood.h"
#include "core/base/hex.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// A way in which a write can show wrongly, and which the same write can undo. Either the write or the read is at fault.
struct Distortion {
  std::int64_t shift = 0;
  bool swaps_bytes = false;

  [[nodiscard]] std::uint16_t of(std::uint16_t value) const {
    return swaps_bytes ? static_cast<std::uint16_t>(low_byte(value) << 8U | high_byte(value)) : value;
  }
  [[nodiscard]] std::string text() const {
    if (swaps_bytes) return "with its bytes swapped";
    return fmt::format("{} {}", std::abs(shift) == 1 ? "one address" : "two addresses", shift < 0 ? "lower" : "higher");
  }
};
constexpr auto kDistortions = std::to_array<Distortion>({{-1}, {1}, {-2}, {2}, {0, true}});

class AimTrial {
 public:
  AimTrial(Master& master, Device& device, Function function)
      : master_{master},
        device_{device},
        function_{function},
        table_{facts_of(function).table.value_or(Table::kHolding)},
        scratch_{longest_scratch()},
        window_{neighbourhood(table_, middle(most_items())).overlap(scratch_).value_or(scratch_)} {}

  // Returns whether every write showed where it was aimed, or was refused.
  bool run() {
    if (!device_.backup.save(table_, window_)) return false;
    held_ = look().value_or(Values{});
    // This one read is trusted only as far as the saved values bear it out.
    if (held_.empty()) return false;
    for (const Address address : window_) {
      const auto line = master_.ledger.lines().find({table_, address});
      if (line != master_.ledger.lines().end() && !line->second.was_sent_another_value)
        held_[window_.offset_of(address)] = line->second.original.value_or(held_[window_.offset_of(address)]);
    }
    originals_ = held_;
    // That answer is not waited for, so the write changes no value.
    if (master_.session.is_dropped_as_before(request_for(middle(1), part_of(held_, middle(1))))) return false;
    // A write that spills a value shows only in a neighbour that holds another, so each coil gets both.
    for (const std::size_t count : {std::size_t{1}, most_items(), std::size_t{1}}) {
      if (write(middle(count), changed(middle(count)))) continue;
      // A coil that is written in place of the target may have had that value already.
      if (holds_bits(table_) && held_ == originals_) write(middle(1), part_of(originals_, middle(1)));
      if (was_served_ && held_ == originals_) expect_no_far_cell_to_follow(true);
      return false;
    }
    if (was_served_) expect_no_far_cell_to_follow(false);
    return write(middle(most_items()), part_of(originals_, middle(most_items())));
  }

 private:
  [[nodiscard]] AddressRange longest_scratch() const {
    const std::vector<AddressRange> runs = master_.model.profile.scratch_runs(table_);
    return *std::max_element(runs.begin(), runs.end(),
                             [](AddressRange a, AddressRange b) { return a.count() < b.count(); });
  }

  [[nodiscard]] std::size_t most_items() const {
    const bool writes_blocks =
        facts_of(function_).layout == Layout::kWriteMultiple || function_ == Function::kReadWrite;
    return writes_blocks && scratch_.count() > 2 ? std::min<std::size_t>(3, master_.model.profile.spec(function_).limit)
                                                 : 1;
  }

  // Faulty writes mostly spill upwards, so there is more room above.
  [[nodiscard]] AddressRange middle(std::size_t count) const {
    const std::size_t spare = scratch_.count() - most_items();
    const auto room_above = static_cast<std::size_t>(holds_bits(table_) ? 8 : spill_distance(table_));
    return scratch_.slice(std::min(spare / 2, spare - std::min(spare, room_above)), count);
  }

  [[nodiscard]] Values part_of(const Values& values, AddressRange range) const {
    const auto first = values.begin() + static_cast<std::ptrdiff_t>(window_.offset_of(range.first()));
    return {first, first + static_cast<std::ptrdiff_t>(range.count())};
  }

  std::optional<Values> look() { return plain_read(master_, table_, window_); }

  // A register's new value is unlike its neighbours', and within its bounds if it has any.
  [[nodiscard]] Values changed(AddressRange range) const {
    Values values;
    for (const Address address : range) {
      const Entry& entry = master_.model.profile.entry({table_, address});
      const std::uint16_t held = held_[window_.offset_of(address)];
      std::uint16_t value = held;
      const int step = entry.number(held) + 8 <= entry.accepts.value_or(entry.fixed_bounds()).high &&
                               entry.number(held) + 8 <= entry.fixed_bounds().high
                           ? 1
                           : -1;
      while (!holds_bits(table_) && std::count(held_.begin(), held_.end(), value) > 0)
        value = static_cast<std::uint16_t>(value + step);
      values.push_back(holds_bits(table_) ? static_cast<std::uint16_t>(held == 0) : value);
    }
    return values;
  }

  [[nodiscard]] Pdu request_for(AddressRange range, Values values) const {
    if (function_ != Function::kWriteCoils) return write_request(function_, range.first(), values);
    // Each spare bit is the opposite of the scratch coil that it would land on, and the same as any other coil.
    for (auto address = range.after(); address && values.size() < 8; address = address->plus(1)) {
      const bool is_watched = window_.contains(*address);
      values.push_back(is_watched ? static_cast<std::uint16_t>(held_[window_.offset_of(*address)] == 0)
                                  : master_.ledger.original({table_, *address}).value_or(0));
    }
    return block_write_request(function_, {Extent::of(range), 1, pack_items(table_, values)});
  }

  bool write(AddressRange range, const Values& values) {
    const Pdu request = request_for(range, values);
    const Pdu reply = plain_exchange(master_, request);
    last_write_ = request;
    was_served_ = Answer::of(reply).is_served();
    for (const Address address : window_)
      master_.model.belief.set(master_.model.profile.stored({table_, address}), std::nullopt);
    if (reply.empty()) return false;
    Values due = held_;
    if (was_served_) {
      std::copy(values.begin(), values.end(),
                due.begin() + static_cast<std::ptrdiff_t>(window_.offset_of(range.first())));
    }
    // Some devices show a new value late, and one read may be faulty.
    std::optional<Values> seen;
    for (const Duration wait : {0ms, 0ms, 200ms, 800ms, 4500ms}) {
      master_.transport.wait(wait);
      const std::optional<Values> earlier = std::exchange(seen, look());
      if (seen == due || (seen && seen == earlier && seen != held_ && wait > 0ms)) break;
    }
    if (seen && seen != due && seen != held_) expect_no_distortion(range, values, *seen);
    if (seen) expect_neighbours_unchanged(range, *seen);
    held_ = seen.value_or(held_);
    for (const Address address : window_) {
      master_.model.belief.set(master_.model.profile.stored({table_, address}),
                               seen ? std::optional{held_[window_.offset_of(address)]} : std::nullopt);
    }
    return seen == due;
  }

  // Writes one value after another for as long as some cell outside the window has held them all.
  std::optional<Cell> find_follower() {
    const AddressRange target = middle(1);
    std::optional<std::set<Cell>> followers;
    // A live coil can follow a few values by chance.
    for (const char bit : kIrregularOrder.substr(0, holds_bits(table_) ? kIrregularOrder.size() : 2)) {
      const std::uint16_t value = holds_bits(table_) ? static_cast<std::uint16_t>(bit - '0') : changed(target).front();
      last_write_ = request_for(target, {value});
      master_.model.belief.set(master_.model.profile.stored({table_, target.first()}), std::nullopt);
      if (!Answer::of(plain_exchange(master_, last_write_)).is_served()) return std::nullopt;
      held_[window_.offset_of(target.first())] = value;
      std::set<Cell> holders = device_.surroundings.cells_that_hold(table_, value);
      std::erase_if(holders, [&](Cell cell) {
        return window_.contains(cell.address) || (followers && !followers->contains(cell));
      });
      if (holders.empty()) return std::nullopt;
      followers = std::move(holders);
    }
    return followers ? std::optional{*followers->begin()} : std::nullopt;
  }

  void expect_no_far_cell_to_follow(bool misses_the_target) {
    const std::optional<Cell> follower = find_follower();
    if (!follower) return;
    const Cell target{table_, middle(1).first()};
    // No other function may be able to reach that cell.
    if (const auto value = device_.surroundings.value_as_found(*follower); value && misses_the_target) {
      plain_exchange(master_, request_for(middle(1), {*value}));
      master_.ledger.note_undone(target);
    }
    master_.guard.note_stray(function_, Stray::kNobodyKnowsWhere);
    device_.surroundings.note_stray_distance(table_, follower->address.value - target.address.value);
    fail(
        fmt::format("{} gets the value {}, each time", describe(*follower), misses_the_target ? "in its place" : "too"),
        *follower);
  }

  // Writing the old values back in the usual way would do more harm, so this undoes the write at once.
  void expect_no_distortion(AddressRange range, const Values& values, const Values& seen) {
    for (const Distortion distortion : kDistortions) {
      const auto first = range.first().plus(distortion.shift);
      const auto shown = first ? AddressRange::make(*first, range.count()) : std::nullopt;
      if (!shown || window_.overlap(*shown) != shown) continue;
      Values distorted = held_;
      Values undoing = part_of(originals_, *shown);
      for (std::size_t index = 0; index < values.size(); ++index) {
        distorted[window_.offset_of(shown->at(index))] = distortion.of(values[index]);
        undoing[index] = distortion.of(undoing[index]);
      }
      if (seen != distorted) continue;
      const std::vector<ExchangeRecord> exchanges = master_.transport.evidence().records(4);
      plain_exchange(master_, request_for(range, undoing));
      if (look() == originals_) {
        for (const Address address : range) master_.ledger.note_undone({table_, address});
      }
      master_.guard.note_stray(function_, Stray::kNobodyKnowsWhere);
      fail(fmt::format("a read shows the value {}; either the write or the read is at fault", distortion.text()),
           {table_, range.first()}, exchanges);
    }
  }

  void fail(const std::string& what, Cell cell, std::vector<ExchangeRecord> exchanges = {}) {
    const Rule& rule = master_.model.profile.spec(function_).rule;
    master_.session.raise(Violation{
        .finding = make_finding(
            {FindingKind::kNeighbourChanged, rule.text}, rule,
            fmt::format("after \"{}\" ({}), {}", describe(parse_request(last_write_)), to_hex(last_write_), what)),
        .attribution = Attribution::kCounted,
        .function = function_,
        .exchanges = std::move(exchanges),
        .subject = failed_span({}, cell),
        .stimulus = master_.session.last_write()});
  }

  void expect_neighbours_unchanged(AddressRange target, const Values& seen) {
    for (const Address address : window_) {
      const std::size_t index = window_.offset_of(address);
      if (target.contains(address) || seen[index] == held_[index]) continue;
      master_.guard.note_stray(function_, Stray::kToANeighbour);
      fail(fmt::format("the neighbouring {} reads {}; expected {}", describe(Cell{table_, address}), seen[index],
                       held_[index]),
           {table_, address});
    }
  }

  Master& master_;
  Device& device_;
  Function function_;
  Table table_;
  AddressRange scratch_;
  AddressRange window_;
  Values originals_;  // By the cells of the window, as is `held_`.
  Values held_;
  Pdu last_write_;
  bool was_served_ = false;
};

}  // namespace

void try_aim(Master& master, Device& device, Function function) {
  // A scratch range may be so short that the trial itself is at its edge.
  master.guard.set_aim_is_proven(function, true);
  try {
    master.guard.set_aim_is_proven(function, AimTrial{master, device, function}.run());
  } catch (...) {
    master.guard.set_aim_is_proven(function, false);
    throw;
  }
}

}  // namespace mbconform
