#include "bench/libmodbus_peer.h"

#include <sys/select.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <utility>

#include "bench/measure.h"

namespace mbconform {
namespace {

constexpr int kMemoryLine = 900;  // A descriptor that nothing opens.
Bytes unread;
ByteString* next_write = nullptr;

}  // namespace

LibmodbusPeer::LibmodbusPeer(Unit unit) : context_{modbus_new_rtu("memory", 19200, 'E', 8, 1), modbus_free} {
  insist(context_ && modbus_set_slave(context(), unit.value) == 0 && modbus_set_socket(context(), kMemoryLine) == 0,
         "libmodbus starts");
}

void LibmodbusPeer::feed(Bytes bytes) { unread = bytes; }
void LibmodbusPeer::keep_next_write(ByteString& copy) { next_write = &copy; }

// The linker prefers these to the C library's, for libmodbus too. They have names of their own in C++, so that they do
// not clash with the headers' checked versions.
// NOLINTBEGIN(misc-use-internal-linkage): libmodbus must find them.
ssize_t read_from_memory(int descriptor, void* into, std::size_t most) asm("read");
ssize_t write_to_memory(int descriptor, const void* from, std::size_t count) asm("write");
int select_memory(int end, fd_set* readable, fd_set* writable, fd_set* failed, timeval* timeout) asm("select");
// NOLINTEND(misc-use-internal-linkage)

ssize_t read_from_memory(int descriptor, void* into, std::size_t most) {
  if (descriptor != kMemoryLine) return syscall(SYS_read, descriptor, into, most);
  const std::size_t count = std::min(most, unread.size());
  std::memcpy(into, unread.data(), count);
  unread = unread.subspan(count);
  return static_cast<ssize_t>(count);
}

ssize_t write_to_memory(int descriptor, const void* from, std::size_t count) {
  if (descriptor != kMemoryLine) return syscall(SYS_write, descriptor, from, count);
  if (next_write != nullptr)
    *std::exchange(next_write, nullptr) = copy_of({static_cast<const std::uint8_t*>(from), count});
  return static_cast<ssize_t>(count);
}

// Nothing else in this program calls select().
int select_memory(int, fd_set*, fd_set*, fd_set*, timeval*) { return unread.empty() ? 0 : 1; }

}  // namespace mbconform
