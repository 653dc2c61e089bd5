#include "conformance/run/variation.h"

#include "conformance/checks/tools/requests.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

class Variation {
 public:
  Variation(CheckContext& context, const Violation& failure, Duration time)
      : context_{context},
        failure_{failure},
        request_{parse_request(context.profile, failure.request)},
        end_{context.link.has_virtual_time() ? Instant::max() : context.link.now() + time} {}

  std::vector<Violation> run() && {
    const auto range = read_extent(request_).value_or(Extent{}).range();
    const bool is_servable = failure_.stimulus.request && failure_.stimulus.request->is_servable;
    if (!facts_of(request_.function).table) {
      vary_length();
    } else if (range && is_servable && request_.fit == Fit::kExact) {
      vary_quantity(*range);
    } else {
      fails(sample_request(context_, request_.function));
    }
    return std::move(wrong_);
  }

 private:
  bool fails(Bytes request) {
    if (context_.link.now() > end_ || !context_.transport.allows(request) || !sent_.insert(copy_of(request)).second)
      return false;
    std::optional<Violation> violation = context_.ask_quietly(request);
    if (!violation || violation->kind() != failure_.kind() ||
        violation->finding.symptom.answer != failure_.finding.symptom.answer)
      return false;
    wrong_.push_back(*std::move(violation));
    return true;
  }

  void vary_quantity(AddressRange range) {
    const Table table = table_of(request_.function);
    AddressRange room = range;
    for (const AddressRange run : context_.profile.runs(table, [&](const Entry& entry) {
           return entry.is_readable() && entry.item_size == 1 && entry.needs.empty();
         })) {
      if (run.overlap(range) == range) room = run;
    }
    const auto fails_with = [&](std::size_t offset, std::size_t quantity) {
      return offset + quantity <= room.count() && quantity <= context_.profile.spec(request_.function).limit &&
             fails(read_request(table, room.slice(offset, quantity)));
    };
    const std::size_t start = room.offset_of(range.first());
    fails_with(start > 0 ? 0 : 1, range.count());
    fails_with(start, range.count() + 1);
    for (const std::size_t quantity : {1U, 7U, 8U, 9U, 16U}) fails_with(start, quantity);
    fails_with(start, range.count() + 8);
    // Where a smaller quantity fails too, there may be a limit.
    if (range.count() == 1 || !fails_with(start, range.count() - 1)) return;
    for (std::size_t passes = 0, failing = range.count() - 1; failing - passes > 1;) {
      const std::size_t middle = (passes + failing) / 2;
      (fails_with(start, middle) ? failing : passes) = middle;
    }
  }

  // A request that is too long for its function is still to be answered.
  void vary_length() {
    const Pdu& probe = context_.probe;
    if (failure_.kind() != FindingKind::kNoReply || failure_.request.size() >= probe.size()) return;
    // Each silence takes time, and the first function that got none has been varied in this way.
    const auto is_unusable = [](const auto& item) { return item.second == FunctionState::kUnusable; };
    if (!context_.link.has_virtual_time() &&
        std::count_if(context_.facts.functions.begin(), context_.facts.functions.end(), is_unusable) > 1)
      return;
    fails(Pdu{failure_.request}.fill(probe.size() - failure_.request.size(), 0));
    for (const Function other : {Function::kExceptionStatus, Function::kReportId}) {
      if (other != request_.function) fails(bare_request(other));
    }
  }

  CheckContext& context_;
  const Violation& failure_;
  Request request_;
  Instant end_;
  std::set<ByteString> sent_;
  std::vector<Violation> wrong_;
};

}  // namespace

std::vector<Violation> vary_request(CheckContext& context, const Violation& failure, Duration time) {
  const bool only_reads = !failure.request.empty() && facts_of(Function{failure.request[0]}).only_reads;
  if (!only_reads || failure.is_fallout || failure.is_only_framing || failure.kind() == FindingKind::kWrongValue ||
      failure.kind() == FindingKind::kLate)
    return {};
  return Variation{context, failure, time}.run();
}

}  // namespace mbconform
