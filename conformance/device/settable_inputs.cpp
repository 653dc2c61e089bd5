#include "conformance/device/settable_inputs.h"

#include <fmt/format.h>

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

// Those whose values the profile predicts, or makes use of.
std::set<Cell> cells_that_the_model_moves(const Profile& profile) {
  std::set<Cell> cells;
  const auto add = [&](const std::vector<Effect>& effects) {
    for (const Effect& effect : effects) cells.insert(effect.target);
  };
  for (const Entry& entry : profile.entries) add(entry.effects);
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    for (const SubFunction& sub : profile.spec(static_cast<Function>(code)).sub_functions) add(sub.effects);
  }
  if (profile.watchdog) add(profile.watchdog->effects);
  for (const Counter& counter : profile.counters) cells.insert(counter.cell);
  return cells;
}

class InputTrial {
 public:
  InputTrial(Master& master, const Device& device)
      : master_{master}, profile_{master.model.profile}, device_{device}, known_{master.transport.known_inputs()} {}

  void run() {
    choose_cells();
    if (!set_all()) return;
    look([&](Cell cell, Input& input, std::uint16_t value) { input.follows = value == known_.value_of(cell); });
    known_.invert();
    if (!set_all()) return;
    look([&](Cell cell, Input& input, std::uint16_t value) {
      input.follows = input.follows && value == known_.value_of(cell);
      input.reading = value;
    });
    // A clock with a second's resolution has moved by then.
    master_.transport.wait(2100ms);
    look([&](Cell, Input& input, std::uint16_t value) { input.is_live = input.reading.value_or(value) != value; });

    const int success = code_of_success();
    KnownInputs::Ranges ranges;
    for (const Table table : kTables) ranges[index_of(table)] = settle(table, success);
    known_.invert();
    known_.cover(std::move(ranges));
  }

 private:
  static constexpr std::array kTables{Table::kDiscrete, Table::kInput};
  struct Input {
    int code = 0;
    bool follows = false;  // It has read as it was set, in both patterns.
    bool is_live = false;
    std::optional<std::uint16_t> reading;
  };

  void choose_cells() {
    const std::set<Cell> moved = cells_that_the_model_moves(profile_);
    for (const Table table : kTables) {
      if (profile_.stored({table, {}}).table != table) continue;
      for (const AddressRange run : profile_.runs(table, [](const Entry& entry) {
             return entry.is_readable() && entry.steadiness != Steadiness::kFixed && !entry.is_secret &&
                    !entry.is_time && entry.masked_bits == 0 && entry.read_level == Level::kRead && !entry.resets_to;
           })) {
        for (const Address address : run) {
          if (!moved.contains({table, address}) && !profile_.controls_a_gate({table, address}))
            inputs_[{table, address}];
        }
      }
    }
  }

  template <class Predicate>
  [[nodiscard]] std::vector<AddressRange> ranges_of(Table table, Predicate is_wanted) const {
    std::vector<AddressRange> ranges;
    for (const auto& [cell, input] : inputs_) {
      if (cell.table != table || !is_wanted(input)) continue;
      if (!ranges.empty() && ranges.back().after() == cell.address) {
        ranges.back() = {ranges.back().first(), cell.address};
      } else {
        ranges.emplace_back(cell.address);
      }
    }
    return ranges;
  }

  bool set_all() {
    for (const Table table : kTables) {
      for (const AddressRange range : ranges_of(table, [](const Input&) { return true; })) {
        const std::vector<int> codes = known_.set(table, range);
        if (codes.empty()) return note_crash(table), false;
        for (const Address address : range) inputs_[{table, address}].code = codes[range.offset_of(address)];
      }
    }
    return !inputs_.empty();
  }

  void note_crash(Table table) {
    const std::optional<Crash> crash = master_.link.crash();
    if (!crash) return;
    master_.notes.add(fmt::format(
        "warning: no read-only value was checked. While mbc_firmware_set was given the table '{}', the firmware {}. It "
        "must return -1 for an address that it does not have",
        name_of(table), crash->how));
    master_.recovery.power_cycle();
  }

  template <class See>
  void look(See see) {
    for (const Table table : kTables) {
      for (const AddressRange chunk : device_.cells.chunks(table)) {
        const std::size_t crashes = master_.background.crashes().size();
        const std::optional<Values> values = plain_read(master_, table, chunk);
        // The restart has lost what was set.
        if (master_.background.crashes().size() > crashes) set_all();
        for (std::size_t index = 0; values && index < values->size(); ++index) {
          if (const auto input = inputs_.find({table, chunk.at(index)}); input != inputs_.end())
            see(input->first, input->second, (*values)[index]);
        }
      }
    }
  }

  // Adapters are written with 0 for success, and with 1.
  [[nodiscard]] int code_of_success() const {
    std::map<int, std::size_t> votes;
    int highest = 0;
    for (const auto& [cell, input] : inputs_) {
      if (input.follows && input.code >= 0) ++votes[input.code];
      highest = std::max(highest, input.code);
    }
    const auto most = std::max_element(votes.begin(), votes.end(), [](auto a, auto b) { return a.second < b.second; });
    return most != votes.end() ? most->first : highest;
  }

  // Many small stacks keep one array for both tables, and then a master can write these values after all.
  bool is_a_writable_table_too(Table table, std::span<const AddressRange> ranges) {
    const Table writable = holds_bits(table) ? Table::kCoils : Table::kHolding;
    const std::vector<AddressRange> chunks = device_.cells.chunks(writable, ranges.front().head(16));
    if (chunks.empty()) return false;
    const std::optional<Values> before = plain_read(master_, writable, chunks.front());
    known_.invert();
    known_.set(table, chunks.front());
    const std::optional<Values> after = plain_read(master_, writable, chunks.front());
    const auto has_followed = [&](Address address) {
      const std::size_t index = chunks.front().offset_of(address);
      return (*after)[index] == known_.value_of({table, address}) && (*before)[index] != (*after)[index];
    };
    const bool is_shared =
        before && after && has_followed(chunks.front().first()) && has_followed(chunks.front().last());
    known_.invert();
    return is_shared;
  }

  std::vector<AddressRange> settle(Table table, int success) {
    const auto note = [&](const std::vector<AddressRange>& ranges, std::string_view what) {
      if (!ranges.empty()) master_.notes.add(fmt::format("{}: {} {}", name_of(table), ranges_text(ranges), what));
    };
    std::vector<AddressRange> known =
        ranges_of(table, [&](const Input& input) { return input.code == success && !input.is_live; });
    if (!known.empty() && is_a_writable_table_too(table, known)) {
      note(known, "share their values with a table that a master can write, so mbc_firmware_set was not used for them");
      return {};
    }
    note(known, "got known values from mbc_firmware_set, and each read of them was checked");
    note(ranges_of(table, [&](const Input& input) { return input.code == success && input.is_live; }),
         "change by themselves, so the values from mbc_firmware_set were not checked");
    return known;
  }

  Master& master_;
  const Profile& profile_;
  const Device& device_;
  KnownInputs& known_;
  std::map<Cell, Input> inputs_;
};

}  // namespace

void find_settable_inputs(Master& master, const Device& device) {
  if (master.link.takes_values() && master.guard.is_disposable()) InputTrial{master, device}.run();
}

}  // namespace mbconform
