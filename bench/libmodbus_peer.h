#pragma once

#include <modbus.h>

#include <memory>

#include "core/base/address.h"
#include "core/base/bytes.h"

namespace mbconform {

// Debian's libmodbus on a line in memory: its read(), write() and select() return without entering the kernel.
class LibmodbusPeer {
 public:
  explicit LibmodbusPeer(Unit unit);

  [[nodiscard]] modbus_t* context() const { return context_.get(); }
  // What it reads from now on.
  static void feed(Bytes bytes);
  // The next frame that it writes is copied to `copy`. Others are dropped.
  static void keep_next_write(ByteString& copy);

 private:
  std::unique_ptr<modbus_t, decltype(&modbus_free)> context_;
};

}  // namespace mbconform
