#pragma once

#include "core/model/rule.h"

namespace mbconform {

// Rules that several checks, the fuzzer and the judging of captures all cite.

inline const Rule kBadChecksumIsIgnored{"A request whose checksum is wrong is neither answered nor carried out.",
                                        "Serial Line V1.02, 2.4.2 and 2.6"};
inline const Rule kDamageIsIgnored{"Bytes that make no sound frame are neither answered nor carried out.",
                                   "Serial Line V1.02, 2.4.2, 2.5.1.1 and 2.6"};
inline const Rule kOtherUnitIsIgnored{"A request for another unit is neither answered nor carried out.",
                                      "Serial Line V1.02, 2.1 and 2.3"};
inline const Rule kBroadcastIsSilent{"A broadcast is never answered, not even with an exception.",
                                     "Serial Line V1.02, 2.1 and 2.4.1"};
inline const Rule kDeviceSurvives{
    "Whatever a slave receives, it neither crashes nor hangs, and serves the next request.",
    "Serial Line V1.02, 2.4.2"};
inline const Rule kRequestsDoNoDamage{
    "A request has no effect but the one that its function states, so later requests are answered as before.",
    "Application Protocol V1.1b3, 4.5"};
inline const Rule kReplyHasOwnUnit{"A reply carries the address of the slave that sends it.", "Serial Line V1.02, 2.3"};

}  // namespace mbconform
