#pragma once

#include "core/judge/finding.h"
#include "core/model/decision.h"
#include "core/pdu/reply.h"

namespace mbconform {

// Looks at the bytes of one reply, and learns from those that are right. Only judge() uses it.
class Inspector {
 public:
  using Result = std::optional<Finding>;

  Inspector(const Profile& profile, DeviceState& belief, Bytes request_pdu, const Request& request, Bytes reply_pdu)
      : profile_{profile}, belief_{belief}, request_pdu_{request_pdu}, request_{request}, reply_pdu_{reply_pdu} {}

  // The function code, and the length of an exception.
  [[nodiscard]] Result inspect_header() const;
  // A normal reply to a request that may be served.
  Result inspect_content();

 private:
  // inspector_data.cpp
  Result inspect_items(Table table, AddressRange range, Bytes data);
  Result learn(Cell cell, const Entry& entry, std::uint16_t raw);
  [[nodiscard]] Finding wrong_value(Cell cell, const Entry& entry, std::uint16_t raw, Rule rule,
                                    std::string_view due) const;
  [[nodiscard]] Result inspect_echo(std::size_t length) const;
  [[nodiscard]] Finding malformed(std::string_view part, std::string_view message, Severity severity = Severity::kFail,
                                  PduSpan wrong = {1}) const;

  // inspector_services.cpp
  Result inspect_call(const SubFunction& sub);
  [[nodiscard]] Result inspect_status(EventCounter counter) const;
  [[nodiscard]] Result inspect_log(const EventLog& log) const;
  [[nodiscard]] Result inspect_server_id(Bytes data) const;
  [[nodiscard]] Result inspect_file_records(Bytes data) const;
  Result inspect_fifo(const FifoContents& fifo);

  // inspector_identification.cpp
  Result inspect_identification(const Identification& reply);
  [[nodiscard]] Result inspect_id_header(const ReadIdentification& read, const Identification& reply) const;
  [[nodiscard]] Result inspect_id_object(const ReadIdentification& read, IdObject object) const;
  [[nodiscard]] Result inspect_id_coverage(const ReadIdentification& read, const Identification& reply,
                                           const std::bitset<256>& seen) const;

  const Profile& profile_;
  DeviceState& belief_;
  Bytes request_pdu_;
  const Request& request_;
  Bytes reply_pdu_;
};

}  // namespace mbconform
