#include "conformance/session/transactions.h"

#include <utility>

#include "core/framing/mbap.h"

namespace mbconform {
namespace {

template <class Item>
void keep_lately(std::vector<Item>& items, Item item) {
  // On loopback, this many exchanges take a fraction of a second.
  constexpr std::ptrdiff_t kLeastKept = 2048;
  if (std::ssize(items) == 2 * kLeastKept) items.erase(items.begin(), items.begin() + kLeastKept);
  items.push_back(item);
}

}  // namespace

void Transactions::note(Bytes sent, Instant sent_at, const Reception& reception) {
  if (sent.size() <= kMbapBeforeUnit) return;
  const std::uint16_t transaction = word_at(sent, 0);
  if (reception.has_pdu() && wrong_ids_ < kWrongIdsOfAFault)
    wrong_ids_ = reception.is_damaged() && word_at(reception.raw, 0) != transaction ? wrong_ids_ + 1 : 0;
  if (reception.is_frame()) {
    keep_lately(answered_, EarlierReply::of(encode_mbap(transaction, {reception.unit, reception.pdu})));
  } else if (reception.is_silence() && !reception.is_gateway_silence) {
    keep_lately(unanswered_, transaction);
    keep_lately(sent_at_, sent_at);
  }
}

Transactions::News Transactions::take_news(Instant now) {
  const PassedOver passed = std::exchange(passed_over_, {});
  News news{.is_gateway_timeout = passed.late_is_gateway_silence, .repeated = passed.repeated};
  // An id may have been used more than once.
  if (const auto late = std::find(unanswered_.rbegin(), unanswered_.rend(), passed.late); late != unanswered_.rend())
    news.late_by = now - *(sent_at_.rbegin() + (late - unanswered_.rbegin()));
  return news;
}

}  // namespace mbconform
