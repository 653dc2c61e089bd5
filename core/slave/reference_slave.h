#pragma once

#include "core/base/random.h"
#include "core/model/decision.h"
#include "core/pdu/reply.h"

namespace mbconform {

// Everything that a slave remembers.
struct SlaveMemory {
  DeviceState cells;
  std::vector<std::uint16_t> file_records;
  ByteBuffer<kMaxEvents> events;  // Newest first.
  ByteString server_id;
};

// A slave that does what a realised profile says, one frame at a time.
class ReferenceSlave {
 public:
  // A seed other than 0 varies the starting state, and makes live values drift.
  ReferenceSlave(Profile realised, Unit unit, std::uint64_t seed = 0);

  void power_up();
  // The reply's PDU, empty for silence. It goes out under the unit that the request named.
  Pdu serve(const Frame& request, Instant now);
  void note_damage(Damage damage);

  [[nodiscard]] Unit unit() const;
  [[nodiscard]] const Profile& profile() const { return profile_; }
  SlaveMemory& memory() { return memory_; }
  // The documents allow a request to be counted and logged before its reply is made, or after.
  void count_requests_on_arrival(bool on_arrival) { counts_on_arrival_ = on_arrival; }

 private:
  // reference_slave.cpp
  std::uint16_t starting_value(const Entry& entry, Table table);
  Pdu serve_own(const Frame& request);
  void execute(const Request& request);
  void expire_watchdog(Instant now);
  void count(Traffic traffic, bool is_completed);
  void log(std::uint8_t event);
  [[nodiscard]] std::uint16_t value(const std::optional<Cell>& cell) const;

  // reference_replies.cpp
  Pdu normal_reply(Bytes pdu, const Request& request, Layout layout);
  Pdu read_reply(const Request& request);
  Pdu read_items(Table table, Extent extent);
  void append_read(Pdu& out, Table table, Extent extent);
  void drift(Cell cell, Table table);
  [[nodiscard]] Pdu call_reply(Bytes pdu, const Request& request) const;
  Pdu access_files(const Request& request);
  [[nodiscard]] Pdu identify(const ReadIdentification& read) const;

  Profile profile_;
  std::array<std::vector<Cell>, kTrafficCount> counters_of_;
  std::vector<Cell> counters_of_uncompleted_;  // A request that is served, but is no event.
  Unit first_unit_;
  std::uint64_t seed_;
  Random random_;
  SlaveMemory memory_;
  bool counts_on_arrival_ = true;
  bool answers_last_objection_ = false;
  bool misses_next_request_ = false;
  std::optional<Instant> last_request_at_;
};

}  // namespace mbconform
