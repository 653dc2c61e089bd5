#pragma once

#include "core/pdu/lengths.h"
#include "core/pdu/request.h"

namespace mbconform {

struct Refusal {
  ExceptionCode code{};
};
struct CountedData {  // What follows the byte count of functions 01-04, 11h, 14h and 17h.
  Bytes data;
};
struct ExceptionStatus {
  std::uint8_t bits = 0;
};
struct EventCounter {
  std::uint16_t status = 0;
  std::uint16_t event_count = 0;
};
struct EventLog {
  EventCounter counter;
  std::uint16_t message_count = 0;
  Bytes events;
};
struct FifoContents {
  std::uint16_t count = 0;
  Bytes data;
};
struct Identification {
  std::uint8_t mei_type = kIdentificationMei;
  std::uint8_t code = 0;
  std::uint8_t conformity = 0;
  std::uint8_t more_follows = 0;
  std::uint8_t next_object = 0;
  std::uint8_t object_count = 0;
  Bytes objects;  // See next_id_object().
};
// The reply of a function that repeats its request, or that request's start and quantity.
struct Echo {
  RequestBody body;
};

using ReplyBody =
    std::variant<Refusal, CountedData, ExceptionStatus, EventCounter, EventLog, FifoContents, Identification, Echo>;

struct Reply {
  Function function{};  // Without the exception bit.
  ReplyBody body;
  Fit fit = Fit::kExact;
};

// `pdu` holds at least the function code. The result points into it.
Reply parse_reply(Bytes pdu, Layout layout);
inline Reply parse_reply(Bytes pdu) { return parse_reply(pdu, facts_of(static_cast<Function>(pdu[0])).layout); }
Pdu encode(const Reply& reply);

struct IdObject {
  std::uint8_t id = 0;
  Bytes value;
};
IdObject next_id_object(Cursor& objects);
void append_id_object(Pdu& objects, IdObject object);

// One group of a function 14h reply.
struct FileRecords {
  std::uint8_t reference_type = kFileReferenceType;
  Bytes data;
};
FileRecords next_file_records(Cursor& groups);
void append_file_records(Pdu& groups, FileRecords records);

}  // namespace mbconform
