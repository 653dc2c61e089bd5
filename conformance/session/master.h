#pragma once

#include "conformance/session/session.h"
#include "conformance/verdict/background_log.h"

namespace mbconform {

struct MasterOptions {
  TransportOptions transport;
  TimingOptions timing;
  Level allowed = Level::kRead;
  std::optional<std::size_t> write_budget;
  std::vector<Assignment> credentials;
  AvoidedRanges avoided;
};

// Our side of the conversation with one device. It only holds the parts and connects them; each has one job.
struct Master {
  Master(Profile profile, Link& device_link, const MasterOptions& options);
  Master(const Master&) = delete;
  Master& operator=(const Master&) = delete;

  Link& link;
  const LineSettings line;
  DeviceModel model;
  CurrentPhase phase;
  Notes notes;
  BackgroundLog background;
  Ledger ledger;
  Guard guard;
  Timing timing;
  Transport transport;
  Recovery recovery;
  Session session{*this};
};

// Throws CheckSkipped over Modbus TCP, which has no checksum, no broadcast and no bus to share.
void require_serial_line(LineSettings line);

}  // namespace mbconform
