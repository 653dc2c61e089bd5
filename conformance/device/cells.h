#pragma once

#include "conformance/device/readings.h"

namespace mbconform {

struct Device;

// Reads and sets values by address. It logs in where it must, and saves each old value before it changes it.
class Cells {
 public:
  Cells(Master& master, Device& device);

  // The present addresses of `range`, in parts that one request can read.
  [[nodiscard]] std::vector<AddressRange> chunks(Table table, AddressRange range = AddressRange::everything()) const;
  // Every address of `range` must be present.
  std::optional<Values> try_read(Table table, AddressRange range);
  // The same, but it throws CheckSkipped if the device will not give the values.
  Values read(Table table, AddressRange range);
  // Reads one cell, or a variable that a sub-function shows.
  std::optional<std::uint16_t> read_one(Cell cell);

  // See confirmed_readings(). These are not judged.
  std::map<Cell, Reading> confirm(Table table, AddressRange range);
  Reading confirm(Cell cell) { return confirm(cell.table, AddressRange{cell.address})[cell]; }

  // By a write, a command or a key press, and only if the old value can be restored. Returns whether it was done.
  bool set(Cell cell, std::uint16_t value);
  // By a plain write. Returns whether the device served it.
  bool write(Cell cell, std::uint16_t value);
  // The functions that may write the table, simplest first, and those that have strayed last.
  [[nodiscard]] std::vector<Function> writers(Table table) const;

  // The most items that one read is known to get. A fault can make it less than the profile's limit.
  [[nodiscard]] std::size_t read_limit(Table table) const { return read_limits_[index_of(table)]; }
  void set_read_limit(Table table, std::size_t limit) { read_limits_[index_of(table)] = limit; }

 private:
  bool set_by_command(Cell cell, std::uint16_t value);
  bool set_by_key(Cell cell, std::uint16_t value);

  Master& master_;
  Device& device_;
  const Profile& profile_;
  std::array<std::size_t, kTableCount> read_limits_{};
};

}  // namespace mbconform
