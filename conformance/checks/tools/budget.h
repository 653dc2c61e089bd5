#pragma once

#include <fmt/format.h>

#include <bit>

#include "conformance/checks/check.h"

namespace mbconform {

// The line time that a sweep may take on a real target. A disposable one is swept whole, as any is with --thorough.
class Budget {
 public:
  // A long survey means large tables or a slow line, and leaves the sweeps half as much.
  Budget(CheckContext& context, Duration time)
      : context_{context}, end_{context.link.now() + (context.facts.survey_time > 8s ? time / 2 : time)} {}

  [[nodiscard]] bool is_spent() const { return !context_.timing.is_thorough() && context_.link.now() > end_; }

  // Visits the items in order until the time is spent, and then notes how far it got.
  template <class Items, class Visit>
  void sweep(const Items& items, std::string_view what, Visit visit) const {
    std::size_t done = 0;
    for (const auto& item : items) {
      if (done > 0 && is_spent()) {
        context_.note +=
            fmt::format("{}sampled {} of {} {}", context_.note.empty() ? "" : "; ", done, items.size(), what);
        return;
      }
      context_.step([&] { visit(item); });
      ++done;
    }
  }

 private:
  CheckContext& context_;
  Instant end_;
};

// The same items in an order of which every beginning is spread evenly over them.
template <class Item>
std::vector<Item> spread(const std::vector<Item>& items, std::size_t most = kAddressSpace) {
  std::vector<Item> ordered;
  if (items.empty()) return ordered;
  ordered.push_back(items.back());
  const std::size_t rest = items.size() - 1;
  if (rest > 0) ordered.push_back(items.front());
  for (std::size_t stride = std::bit_ceil(rest); stride > 1 && ordered.size() < most; stride /= 2) {
    for (std::size_t index = stride / 2; index < rest && ordered.size() < most; index += stride)
      ordered.push_back(items[index]);
  }
  return ordered;
}

}  // namespace mbconform
