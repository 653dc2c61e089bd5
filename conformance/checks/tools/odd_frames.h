#pragma once

#include "conformance/checks/check.h"
#include "conformance/verdict/frame_rules.h"

namespace mbconform {

// The request with the bits of `flips` inverted in its checksum; for an LRC, those of both bytes count.
TxSegment with_bad_checksum(const CheckContext& context, Bytes request, std::uint16_t flips = 0x0100);
TxSegment for_another_unit(const CheckContext& context, Unit unit, Bytes request);

// A write that the device must refuse, and that reaches only `target`, whose value must have been saved.
std::optional<Pdu> refused_write(const CheckContext& context, Function function, Address target);

// A silence that ends a frame for certain, and is still far shorter than a timeout.
Duration short_gap(const CheckContext& context);

// Sends the segments, each followed by a short gap, and then the probe, which must be answered at the first try.
void expect_recovery(CheckContext& context, std::vector<TxSegment> segments);

// Sends the segments as they are; they hold the probe, which may get only the given answers.
void expect_of_probe(CheckContext& context, const std::vector<TxSegment>& segments, AnswerSet allowed);

// The probe's frame in two, with a silence before its last `tail` bytes.
std::vector<TxSegment> split_probe(const CheckContext& context, std::size_t tail, Duration silence);

// Skips the check on a link that cannot show timing.
void require_exact_timing(const CheckContext& context);

// A reply that began `latency` after its request must have left the silence that ends a frame.
void expect_reply_delay(CheckContext& context, Duration latency);
inline const Rule kReplyWaitsForSilence{"A reply begins no sooner than the silence that ends its request.",
                                        "Serial Line V1.02, 2.5.1.1"};

// On virtual time: lets a second or more pass for the device.
void idle_for(CheckContext& context, Duration time);
// The same, until `lead` before the device's uptime next reaches a multiple of `period`.
void wait_for_wrap(CheckContext& context, Duration period, Duration lead);

}  // namespace mbconform
