#include "conformance/device/survey_starts.h"

namespace mbconform {
namespace {

struct Series {
  unsigned step;
  unsigned last;
  int offset = 0;
};

void add(std::vector<Address>& starts, std::initializer_list<Series> all) {
  for (const Series series : all) {
    for (unsigned round = series.step; round <= series.last; round += series.step)
      starts.push_back(Address{static_cast<std::uint16_t>(static_cast<int>(round) + series.offset)});
  }
}

}  // namespace

std::vector<Address> usual_starts() {
  std::vector<Address> starts;
  for (const int start : {0, 1, 2, 8, 10, 16, 20, 32, 50, 64, 99, 100, 128, 150, 0xFFFF})
    starts.push_back(Address{static_cast<std::uint16_t>(start)});
  add(starts, {{1000, 10000},
               {0x100, 0x1000},
               {0x1000, 0xF000},
               {100, 900},
               {10000, 60000},
               {100, 100, 1},
               {1000, 9000, 1},
               {10000, 60000, 1}});
  return starts;
}

std::vector<Address> further_starts() {
  std::vector<Address> starts;
  add(starts, {{1000, 65000},
               {1000, 65000, 1},
               {100, 10000},
               {100, 5000, 1},
               {1000, 50000, -1},
               {0x100, 0xFF00},
               {0x100, 0x1000, 1},
               {0x1000, 0xF000, 1},
               {10, 500},
               {0x10, 0x200}});
  return starts;
}

std::vector<Address> sweeping_starts() {
  std::vector<Address> starts;
  for (unsigned step = 64; step >= 4; step /= 2) {
    for (const auto& [first, end] : {std::pair{30000U, 50000U}, {0U, 30000U}, {50000U, 0x10000U}}) {
      for (unsigned address = (first + step - 1) / step * step; address < end; address += step) {
        if (step == 64 || address % (2 * step) != 0) starts.push_back(Address{static_cast<std::uint16_t>(address)});
      }
    }
  }
  return starts;
}

}  // namespace mbconform
