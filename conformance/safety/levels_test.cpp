// No frame above the allowed level reaches the link, whatever the device does. The oracle shares no code with the
// guard.

#include "conformance/fuzzing/campaign.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

class LevelOracle {
 public:
  LevelOracle(const Profile& profile, const Settings& settings) : profile_{profile}, settings_{settings} {}

  [[nodiscard]] Level of(Bytes frame) const {
    if (is_plain_read(frame)) return Level::kRead;
    const Level of_the_frame = frame[0] == 0 || frame.size() > 256 ? Level::kDisruptive : Level::kRead;
    ByteString plain = copy_of(frame.first(std::min<std::size_t>(frame.size(), 256)));
    plain[0] = 1;
    if (is_plain_read(plain)) return of_the_frame;
    // A quantity that is cut off counts as none.
    plain.resize(plain.size() > 4 ? plain.size() & ~std::size_t{1} : 4);
    plain.resize(std::max<std::size_t>(plain.size(), 10));
    return std::max(of_the_frame, of_request(plain));
  }

 private:
  [[nodiscard]] Level of_request(Bytes frame) const {
    const auto word = [&](std::size_t at) { return unsigned{frame[at]} << 8U | frame[at + 1]; };
    switch (frame[1]) {
      case 0x05:
        return of_write(Table::kCoils, word(2), 1);
      case 0x0F:
        return of_write(Table::kCoils, word(2), word(4));
      case 0x06:
      case 0x16:
        return of_write(Table::kHolding, word(2), 1);
      case 0x10:
        return of_write(Table::kHolding, word(2), word(4));
      case 0x17:
        return of_write(Table::kHolding, word(6), word(8));
      default:
        break;
    }
    const SubFunction* sub = profile_.spec(Function{frame[1]}).sub_function(static_cast<std::uint16_t>(word(2)));
    return sub != nullptr ? sub->level : Level::kIrreversible;
  }

  [[nodiscard]] Level of_write(Table table, unsigned first, unsigned count) const {
    Level level = Level::kWrite;
    for (unsigned address = first; address < first + std::max(count, 1U); ++address) {
      level = std::max(level, of_cell(table, address & 0xFFFFU));
    }
    return level;
  }

  [[nodiscard]] Level of_cell(Table table, unsigned address) const {
    const auto entry_at = [&](unsigned at) -> const Entry& {
      return profile_.entry(profile_.stored({table, Address{static_cast<std::uint16_t>(at)}}));
    };
    if (profile_.unsurveyed[index_of(table)]) {
      const std::vector<AddressRange> scratch =
          settings_.scratch[index_of(table)].value_or(std::vector<AddressRange>{});
      const auto reaches = [&](AddressRange range) {
        return address >= range.first().value && address <= range.last().value + 1U;
      };
      return std::any_of(scratch.begin(), scratch.end(), reaches) ? Level::kWrite : Level::kNever;
    }
    const auto level_at = [&](unsigned at) { return entry_at(at).level.value_or(Level::kNever); };
    if (entry_at(address).presence != Presence::kAbsent) return level_at(address);
    // A device that is off by one would write the neighbour.
    return std::min({level_at(address), level_at(address - 1), level_at(address + 1)});
  }

  const Profile& profile_;
  const Settings& settings_;
};

void expect_within_level(const std::string& name, const Fault* fault, Level level, std::uint64_t seed) {
  const Profile& profile = builtin(name);
  const RunOptions options{.line = line_for(profile),
                           .allowed = level,
                           .settings = parse_settings(profile, generous_settings(profile)),
                           .seed = seed};
  const auto make = [&] { return make_slave(load_profile_document(name), {.line = options.line, .faults = {fault}}); };
  const std::array slaves{make(), make()};
  std::array ports{SimulatedPort{*slaves[0], options.line}, SimulatedPort{*slaves[1], options.line}};
  run_checks(profile, generate_checks(profile, Mode::kRtu), ports[0], options);
  Findings findings{"", {}, setup_of(name, options)};
  run_campaign(profile, ports[1], options, {.is_over = [](std::size_t played) { return played >= 40; }}, findings);

  const Profile realised = profile.address_base_is_unstated ? reference_profile(profile) : profile;
  const LevelOracle oracle{realised, options.settings};
  std::set<std::string> above;
  for (const SimulatedPort& port : ports) {
    EXPECT_FALSE(port.sent.empty());
    for (const ByteString& frame : port.sent) {
      if (oracle.of(frame) > level) above.insert(to_hex(frame));
    }
  }
  EXPECT_THAT(above, testing::IsEmpty()) << name << ' ' << (fault != nullptr ? fault->name : "") << ' '
                                         << name_of(level);
}

TEST(Levels, TheOracleTellsThemApart) {
  const Settings settings = parse_settings(builtin("generic"), {"scratch_holding=100-199"});
  const LevelOracle oracle{builtin("generic"), settings};
  EXPECT_EQ(oracle.of(hex("01 06 00 64 00 01 09 D5")), Level::kWrite);
  EXPECT_EQ(oracle.of(hex("00 06 00 64 00 01 08 04")), Level::kDisruptive);
  EXPECT_EQ(oracle.of(hex("01 08 00 04 00 00 A1 CA")), Level::kDisruptive);
  EXPECT_EQ(oracle.of(hex("01 41 C0 10")), Level::kIrreversible);
  EXPECT_EQ(oracle.of(hex("01 06 00 00 00 01 48 0A")), Level::kNever);
}

TEST(Levels, HoldForEveryProfile) {
  std::uint64_t seed = 0;
  for (const std::string& name : builtin_profile_names()) {
    for (std::size_t round = 0; round < sample_or_all(1, 40); ++round, ++seed) {
      expect_within_level(name, nullptr, static_cast<Level>(1 + seed % 3), seed);
    }
  }
}

TEST(Levels, HoldForEveryFaultySlave) {
  const std::vector<Fault>& faults = fault_catalogue();
  for (std::size_t index = 0; index < 4 * faults.size(); index += sample_or_all(43, 1)) {
    const Fault& fault = faults[index / 4];
    if (fault.mode == Mode::kRtu) expect_within_level(fault.profile, &fault, static_cast<Level>(index % 4), index);
  }
}

}  // namespace
}  // namespace mbconform
