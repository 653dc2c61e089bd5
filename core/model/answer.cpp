#include "core/model/answer.h"

#include <fmt/format.h>

#include "core/pdu/describe.h"

namespace mbconform {

std::vector<Answer> AnswerSet::members() const {
  std::vector<Answer> all{Answer::served()};
  for (unsigned code = 1; code <= kLastExceptionCode; ++code) {
    all.push_back(Answer::refusal(static_cast<ExceptionCode>(code)));
  }
  all.push_back(Answer::silence());
  std::erase_if(all, [this](Answer answer) { return !contains(answer); });
  return all;
}

std::string describe(Answer answer) {
  if (answer.is_refusal()) return describe(answer.code());
  return answer.is_served() ? "a normal reply" : "silence";
}

std::string describe(AnswerSet answers) {
  const std::vector<Answer> members = answers.members();
  if (members.size() == 1) return describe(members.front());
  std::string text;
  bool said_exception = false;
  for (const Answer answer : members) {
    if (!text.empty()) text += " or ";
    if (answer.is_refusal()) {
      text += fmt::format("{}{:02X}", said_exception ? "" : "exception ", static_cast<unsigned>(answer.code()));
      said_exception = true;
    } else {
      text += describe(answer);
    }
  }
  return text;
}

}  // namespace mbconform
