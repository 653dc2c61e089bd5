#include "conformance/device/scratch.h"

#include <fmt/format.h>

#include "conformance/load/numbers.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

class ScratchSurvey {
 public:
  ScratchSurvey(Master& master, const Device& device, Table table) : master_{master}, table_{table} {
    constexpr std::size_t kBlock = 64;
    for (const AddressRange chunk : device.cells.chunks(table)) {
      if (master.model.profile.entry({table, chunk.first()}).access != Access::kMaybeWritable ||
          master.model.profile.entry({table, chunk.first()}).level)
        continue;
      for (std::size_t done = 0; done < chunk.count(); done += kBlock) blocks_.push_back(chunk.slice(done, kBlock));
    }
    for (const AddressRange run : master.model.profile.present_runs(table)) kinds_.assign(run, kScratch);
  }

  std::vector<AddressRange> run() && {
    std::vector<Values> first_look;
    first_look.reserve(blocks_.size());
    for (const AddressRange block : blocks_) first_look.push_back(look(block));
    // A clock with a second's resolution has moved by then.
    if (!blocks_.empty()) master_.transport.wait(2100ms);
    for (std::size_t index = 0; index < blocks_.size(); ++index) sort(blocks_[index], first_look[index]);
    kinds_.merge();
    note(kLive, "change by themselves");
    note(kReadOnly, "refuse every write");
    return ranges_of(kScratch);
  }

 private:
  enum Kind : EntryIndex { kAbsent, kScratch, kLive, kReadOnly };

  // The checks will judge these requests; here a fault only leaves the addresses as scratch.
  Pdu ask(Bytes request) { return master_.transport.send(request, Expecting::kReply).pdu; }

  Values look(AddressRange block) { return plain_read(master_, table_, block).value_or(Values{}); }

  void sort(AddressRange block, const Values& before) {
    const Values now = look(block);
    if (now.empty() || before.empty()) return;
    const Function single = single_write_function(table_);
    const Function multiple = block_write_function(table_);
    const bool takes_all = Answer::of(ask(write_request(multiple, block.first(), now))).is_served();
    for (const Address address : block) {
      const std::uint16_t value = now[block.offset_of(address)];
      if (value != before[block.offset_of(address)]) {
        kinds_.assign(AddressRange{address}, kLive);
      } else if (!takes_all &&
                 refuses(write_request(single, address, value), write_request(multiple, address, value))) {
        kinds_.assign(AddressRange{address}, kReadOnly);
      }
    }
  }

  bool refuses(Bytes one_way, Bytes other_way) {
    const AnswerSet refusals = master_.model.profile.policy(Situation::kReadOnly).pass;
    const Answer first = Answer::of(ask(one_way));
    if (first.is_served()) return false;
    const Answer second = Answer::of(ask(other_way));
    return !second.is_served() && (refusals.contains(first) || refusals.contains(second));
  }

  [[nodiscard]] std::vector<AddressRange> ranges_of(Kind kind) const {
    std::vector<AddressRange> ranges;
    for (const Segment& segment : kinds_.segments()) {
      if (segment.entry == kind) ranges.push_back(segment.range);
    }
    return ranges;
  }

  void note(Kind kind, std::string_view what) {
    const std::vector<AddressRange> ranges = ranges_of(kind);
    if (ranges.empty()) return;
    master_.notes.add(
        fmt::format("{0}: {1} {2}, so they are not used for write tests; --set scratch_{0} overrides that",
                    name_of(table_), ranges_text(ranges), what));
  }

  Master& master_;
  Table table_;
  std::vector<AddressRange> blocks_;
  TableMap kinds_{kAbsent};
};

}  // namespace

std::vector<AddressRange> find_scratch(Master& master, const Device& device, Table table) {
  return ScratchSurvey{master, device, table}.run();
}

}  // namespace mbconform
