#include "reports/record.h"

namespace mbconform {

Summary::Summary(Runs runs) {
  for (const RunRecord& run : runs) {
    is_complete_ = is_complete_ && run.stopped_because.empty();
    was_interrupted_ = was_interrupted_ || run.was_interrupted;
    for (const CheckResult& result : run.results) ++counts_[static_cast<std::size_t>(result.verdict)];
  }
}

int Summary::exit_status() const {
  if (was_interrupted_) return kExitInterrupted;
  if (count(Verdict::kFail) > 0) return kExitFails;
  const bool judged_nothing = count(Verdict::kPass) + count(Verdict::kWarn) + count(Verdict::kWaived) == 0;
  return !is_complete_ || judged_nothing || count(Verdict::kInconclusive) > 0 ? kExitNoVerdict : kExitConforms;
}

}  // namespace mbconform
