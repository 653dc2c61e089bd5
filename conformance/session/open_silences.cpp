#include "conformance/session/open_silences.h"

#include <algorithm>
#include <utility>

namespace mbconform {

std::optional<Instant> OpenSilences::end_on(std::size_t connection) const {
  std::optional<Instant> end;
  for (const Silence& silence : silences_) {
    if (silence.connection == connection) end = std::max(end.value_or(silence.until), silence.until);
  }
  return end;
}

void OpenSilences::withdraw_last() {
  const std::size_t connection = silences_.back().connection;
  silences_.pop_back();
  if (!end_on(connection) && std::erase(aside_, connection) > 0) link_.disconnect(connection);
}

void OpenSilences::refute(std::size_t connection) {
  for (const Silence& silence : silences_) {
    if (silence.connection != connection) continue;
    is_refuted_[static_cast<std::size_t>(silence.kind)] = true;
    first_wrong_check_ = std::min(first_wrong_check_.value_or(silence.check), silence.check);
  }
  std::erase_if(silences_, [&](const Silence& silence) { return silence.connection == connection; });
}

// Until the last of its silences is over.
void OpenSilences::listen_on(std::size_t connection) {
  const std::size_t in_use = link_.connections();
  const bool is_aside = std::erase(aside_, connection) > 0;
  if (is_aside) link_.switch_to(connection);
  WireBytes bytes;
  const Instant start = link_.now();
  if (const auto end = end_on(connection); end && (is_aside || connection == in_use) && !link_.closing())
    link_.receive(bytes, *end);
  waiting_time_ += link_.now() - start;
  // A server may close a connection to make room for another, and then its reply to an odd frame is lost.
  const auto is_lost = [&](const Silence& silence) {
    return silence.connection == connection && silence.kind == Kind::kSetAside && link_.closing();
  };
  if (!bytes.empty() || std::any_of(silences_.begin(), silences_.end(), is_lost)) refute(connection);
  std::erase_if(silences_, [&](const Silence& silence) { return silence.connection == connection; });
  if (!is_aside) return;
  link_.switch_to(in_use);
  link_.disconnect(connection);
}

bool OpenSilences::set_connection_aside() {
  const std::size_t connection = link_.connections();
  // A server that attends to one connection at a time also answers its requests in order.
  if (end_on(connection).value_or(Instant{}) <= link_.now() || link_.closing() || serves_several_ == Truth::kNo)
    return false;
  if (serves_several_ == Truth::kYes) {
    if (aside_.size() >= most_aside_) listen_on(aside_.front());
    if (link_.connect_again()) {
      aside_.push_back(connection);
      return true;
    }
  }
  listen_on(connection);
  return false;
}

std::optional<std::size_t> OpenSilences::settle(bool waits) {
  for (const std::size_t connection : std::deque{aside_}) {
    if (waits || end_on(connection).value_or(Instant{}) <= link_.now()) listen_on(connection);
  }
  if (waits) listen_on(link_.connections());
  std::erase_if(silences_, [&](const Silence& silence) {
    return silence.until <= link_.now() && std::count(aside_.begin(), aside_.end(), silence.connection) == 0;
  });
  return std::exchange(first_wrong_check_, std::nullopt);
}

}  // namespace mbconform
