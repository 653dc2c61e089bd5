#include "conformance/target/targets.h"

#include "conformance/target/command_target.h"
#include "conformance/target/firmware_target.h"
#include "conformance/target/image_target.h"
#include "conformance/target/network_target.h"
#include "conformance/target/port_target.h"
#include "conformance/target/reference_target.h"
#include "reports/text.h"

namespace mbconform {
namespace {

template <class Visit>
void for_each_given(const TargetWords& words, Visit visit) {
  const auto visit_if_given = [&](const TargetOption& option) {
    if (const auto value = value_of(words, option.name)) visit(option, *value);
  };
  for (const TargetKind& kind : target_kinds()) {
    visit_if_given(kind.option);
    std::for_each(kind.more_options.begin(), kind.more_options.end(), visit_if_given);
  }
}

}  // namespace

const std::vector<TargetKind>& target_kinds() {
  static const std::vector<TargetKind> kKinds{
      port_target(),  tcp_target(),     rtu_over_tcp_target(), firmware_target(),
      image_target(), command_target(), reference_target(),
  };
  return kKinds;
}

const TargetKind* named_kind(const TargetWords& words) {
  for (const TargetKind& kind : target_kinds()) {
    if (words.contains(kind.option.name)) return &kind;
  }
  return nullptr;
}

void validate(const TargetWords& words) {
  for_each_given(words, [](const TargetOption& option, const std::string& value) {
    if (option.validate) option.validate(value);
  });
}

std::string command_words(const TargetWords& words) {
  std::string text;
  for_each_given(words, [&](const TargetOption& option, const std::string& value) {
    text += ' ' + option.name + (option.value_name.empty() ? "" : ' ' + shell_quoted(value));
  });
  return text;
}

}  // namespace mbconform
