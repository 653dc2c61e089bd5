#include "reports/record.h"

#include "core/framing/mbap.h"

namespace mbconform {

std::optional<ByteString> unmasked(const RecordedBytes& bytes) {
  ByteString plain;
  for (const std::optional<std::uint8_t>& byte : bytes) {
    if (!byte) return std::nullopt;
    plain.push_back(*byte);
  }
  return plain;
}

void hide(RecordedBytes& wire, Mode mode, std::size_t first, std::size_t end) {
  if (mode == Mode::kAscii) {
    first = 1 + 2 * first;
    end = 1 + 2 * end;
  } else if (mode == Mode::kTcp) {
    first += kMbapBeforeUnit;
    end += kMbapBeforeUnit;
  }
  for (std::size_t index = first; index < std::min(end, wire.size()); ++index) wire[index].reset();
}

std::string further_id(const std::string& check, std::size_t number) {
  return number > 1 ? check + '+' + std::to_string(number) : check;
}

std::string check_of(const std::string& id) {
  const std::size_t mark = id.find_last_not_of("0123456789");
  return mark != std::string::npos && mark + 1 < id.size() && id[mark] == '+' ? id.substr(0, mark) : id;
}

Summary::Summary(Runs runs) {
  for (const RunRecord& run : runs) {
    is_complete_ = is_complete_ && run.stopped_because.empty();
    was_interrupted_ = was_interrupted_ || run.was_interrupted;
    std::set<std::string_view> causes;
    for (const CheckResult& result : run.results) {
      ++counts_[static_cast<std::size_t>(result.verdict)];
      if (result.verdict == Verdict::kFail) causes.insert(result.cause_id());
    }
    causes_ += causes.size();
  }
}

int Summary::exit_status() const {
  if (was_interrupted_) return kExitInterrupted;
  if (count(Verdict::kFail) > 0) return kExitFails;
  const bool judged_nothing = count(Verdict::kPass) + count(Verdict::kWarn) + count(Verdict::kWaived) == 0;
  return !is_complete_ || judged_nothing || count(Verdict::kInconclusive) > 0 ? kExitNoVerdict : kExitConforms;
}

}  // namespace mbconform
