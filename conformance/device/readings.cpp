#include "conformance/device/readings.h"

#include <utility>

#include "conformance/device/chunks.h"
#include "conformance/verdict/retry.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

constexpr std::size_t kLooksAtADisagreement = 4;
// In a long series of looks, these may come from a read that is faulty now and then.
constexpr int kMostOddLooks = 2;

// The block begins one item lower if it can, so that no cell of `range` is the first in both reads.
AddressRange block_around(const Profile& profile, Table table, AddressRange range, std::size_t limit) {
  AddressRange block{item_of(profile, {table, range.first()}).first(), item_of(profile, {table, range.last()}).last()};
  const auto can_join = [&](std::optional<Address> address) {
    return address && profile.entry({table, *address}).is_readable() &&
           profile.entry({table, *address}).needs == profile.entry({table, range.first()}).needs &&
           block.count() + profile.entry({table, *address}).item_size <= limit;
  };
  if (const auto before = block.before(); can_join(before))
    block = {item_of(profile, {table, *before}).first(), block.last()};
  if (const auto after = block.after(); can_join(after))
    block = {block.first(), item_of(profile, {table, *after}).last()};
  return block;
}

// The values that one way of reading has given for a cell.
struct Looks {
  Values values;

  // One odd look among the others is a faulty read, and not a change.
  [[nodiscard]] std::optional<std::uint16_t> steady_value() const {
    for (const std::uint16_t value : values) {
      const auto others = values.size() - static_cast<std::size_t>(std::count(values.begin(), values.end(), value));
      if (others == 0 || (others == 1 && values.size() >= kLooksAtADisagreement)) return value;
    }
    return std::nullopt;
  }

  // Of equally frequent ones, the latest.
  [[nodiscard]] std::uint16_t most_frequent_value() const {
    return *std::max_element(values.rbegin(), values.rend(), [&](std::uint16_t a, std::uint16_t b) {
      return std::count(values.begin(), values.end(), a) < std::count(values.begin(), values.end(), b);
    });
  }
};

Reading reading_from(const Looks& alone, const Looks& in_block) {
  const auto one = alone.steady_value();
  const auto other = in_block.steady_value();
  if (one && other) return {one == other ? Reading::Kind::kSteady : Reading::Kind::kInconsistent, *one, *other};
  if (alone.values.empty() && in_block.values.empty()) return {};
  // If only one way works, it has been repeated, with other reads in between.
  if (alone.values.empty() || in_block.values.empty()) {
    const Looks& only = alone.values.empty() ? in_block : alone;
    if (only.values.size() < 2) return {};
    return {only.steady_value() ? Reading::Kind::kSteady : Reading::Kind::kMoving, only.most_frequent_value()};
  }
  return {Reading::Kind::kMoving, alone.most_frequent_value()};
}

class ChunkReader {
 public:
  ChunkReader(Master& master, Table table, AddressRange chunk, std::size_t read_limit)
      : master_{master},
        profile_{master.model.profile},
        table_{table},
        chunk_{chunk},
        block_{block_around(profile_, table, chunk, read_limit)} {}

  void read_into(std::map<Cell, Reading>& readings) {
    std::vector<Address> open;
    for (const Address address : chunk_) open.push_back(address);
    for (std::size_t round = 0; round < kLooksAtADisagreement && !open.empty() && !is_silent_; ++round) {
      look_at_block(in_block_);
      // Two like reads in a row would hide a reply that repeats the one before.
      if (block_.count() == item_of(profile_, {table_, chunk_.first()}).count())
        plain_exchange(master_, master_.model.probe);
      std::optional<AddressRange> last_item;
      for (const Address address : open) {
        const AddressRange item = item_of(profile_, {table_, address});
        if (std::exchange(last_item, item) != item && !is_silent_) look(item, alone_);
      }
      std::erase_if(open, [&](Address address) {
        return round == 0 && !alone_[address].values.empty() && alone_[address].values == in_block_[address].values;
      });
    }
    bool is_proven = false;
    for (const Address address : chunk_) {
      Reading reading = reading_from(alone_[address], in_block_[address]);
      if (reading.kind == Reading::Kind::kInconsistent && !is_proven) {
        is_proven = keeps_disagreeing(address, reading);
        if (!is_proven) reading.kind = Reading::Kind::kMoving;
      }
      readings[profile_.stored({table_, address})] = reading;
    }
  }

 private:
  // A live value can seem to, for a few looks.
  bool keeps_disagreeing(Address address, const Reading& reading) {
    int odd_looks = 0;
    for (const char which : kIrregularOrder) {
      std::map<Address, Looks> looks;
      which == '0' ? look(item_of(profile_, {table_, address}), looks) : look_at_block(looks);
      if (looks[address].values != Values{which == '0' ? reading.value : reading.value_in_block} &&
          ++odd_looks > kMostOddLooks)
        return false;
    }
    return true;
  }

  bool look_at_block(std::map<Address, Looks>& looks) {
    return look(block_, looks) || (block_ != chunk_ && look(chunk_, looks));
  }

  bool look(AddressRange range, std::map<Address, Looks>& looks) {
    constexpr int kMostFailuresInARow = 3;
    const Instant start = master_.link.now();
    const auto values = plain_read(master_, table_, range);
    // A refusal is quick. Each silence costs timeouts, so a device that keeps silent is not asked for every cell.
    const bool was_slow = master_.link.now() - start > master_.timing.timeout();
    failures_in_a_row_ = values || !was_slow ? 0 : failures_in_a_row_ + 1;
    is_silent_ = failures_in_a_row_ >= kMostFailuresInARow;
    for (std::size_t index = 0; values && index < range.count(); ++index)
      looks[range.at(index)].values.push_back(profile_.entry({table_, range.at(index)}).significant((*values)[index]));
    return values.has_value();
  }

  Master& master_;
  const Profile& profile_;
  Table table_;
  AddressRange chunk_;
  AddressRange block_;
  std::map<Address, Looks> alone_;
  std::map<Address, Looks> in_block_;
  int failures_in_a_row_ = 0;
  bool is_silent_ = false;
};

}  // namespace

Pdu plain_exchange(Master& master, Bytes request) {
  if (!master.transport.allows(request)) return {};
  int losses = 0;
  for (int tries = 1;; ++tries) {
    const Reception reception = master.transport.send(request, Expecting::kReply);
    if (const auto pause = pause_before_resending(reception, tries)) {
      master.transport.wait(*pause);
    } else if (reception.answers(request)) {
      return reception.pdu;
    } else if (++losses == 2) {
      return {};
    } else if (master.transport.may_get_late_replies()) {
      master.recovery.await_device(0s);
    }
  }
}

std::optional<Values> plain_read(Master& master, Table table, AddressRange range) {
  if (!master.model.profile.may_support(read_function(table))) return std::nullopt;
  const Pdu reply = plain_exchange(master, read_request(table, range));
  const std::size_t size = bytes_for_items(table, range.count());
  if (!Answer::of(reply).is_served() || reply.size() != 2 + size || reply[1] != size) return std::nullopt;
  Values values;
  for (std::size_t index = 0; index < range.count(); ++index)
    values.push_back(item_at(table, reply.view().subspan(2), index));
  return values;
}

std::optional<Values> plain_read_in_a_wider_block(Master& master, Table table, AddressRange range,
                                                  std::size_t read_limit) {
  const AddressRange block = block_around(master.model.profile, table, range, read_limit);
  const auto values = plain_read(master, table, block);
  if (!values) return std::nullopt;
  const auto first = values->begin() + static_cast<std::ptrdiff_t>(block.offset_of(range.first()));
  return Values(first, first + static_cast<std::ptrdiff_t>(range.count()));
}

bool keeps_value(Master& master, Cell cell, std::uint16_t value) {
  const Profile& profile = master.model.profile;
  const AddressRange item = item_of(profile, cell);
  int odd_looks = 0;
  for (std::size_t look = 0; look < kIrregularOrder.size() && odd_looks <= kMostOddLooks; ++look) {
    const auto values = plain_read(master, cell.table, item);
    if (!values || profile.entry(cell).significant((*values)[item.offset_of(cell.address)]) != value) ++odd_looks;
  }
  return odd_looks <= kMostOddLooks;
}

std::map<Cell, Reading> confirmed_readings(Master& master, Table table, AddressRange range, std::size_t read_limit) {
  std::map<Cell, Reading> readings;
  for (const AddressRange chunk : readable_chunks(master.model.profile, table, range, read_limit))
    ChunkReader{master, table, chunk, read_limit}.read_into(readings);
  return readings;
}

}  // namespace mbconform
