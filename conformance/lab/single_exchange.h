#pragma once

#include "conformance/run/runner.h"

namespace mbconform {

// What `mbconform send` does.

struct SendOptions {
  ByteString bytes;
  bool is_raw = false;  // They are a whole frame, and not only its PDU.
  bool keeps_changes = false;
};

struct SingleExchange {
  RunRecord run;                           // With the one check "send".
  std::optional<ExchangeRecord> exchange;  // Empty if the frame was not sent.
};

// Sends the frame as a run would: past the guard, with the old values saved, and with the profile as the judge.
SingleExchange send_one_frame(const Profile& profile, Link& link, RunOptions run, const SendOptions& options);

}  // namespace mbconform
