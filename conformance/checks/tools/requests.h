#pragma once

#include "conformance/checks/check.h"
#include "core/pdu/build.h"

namespace mbconform {

inline Table table_of(Function function) { return facts_of(function).table.value_or(Table::kHolding); }

// The most items that one request of the function may write.
inline std::size_t write_limit(const Profile& profile, Function function) {
  return function == Function::kReadWrite ? profile.spec(function).write_limit : profile.spec(function).limit;
}

// The plainest well-formed request of a function: valid if the device allows any, and changing nothing.
// For a write it saves the old value and logs in. Throws CheckSkipped if the level does not allow it.
Pdu sample_request(CheckContext& context, Function function);

// Whether the check FUNCTION.support sends that request.
bool has_a_support_check(const Profile& profile, Function function);

// Skips the check unless the device has the function and its plainest request gets a usable reply.
void require_function(CheckContext& context, Function function);
bool has_function(CheckContext& context, Function function);
// The same, and that reply is right.
bool has_sound_function(CheckContext& context, Function function);
// Sends the sample request and learns from its answer.
Response establish_function(CheckContext& context, Function function);

// The read functions that are known to work.
std::vector<Function> working_reads(CheckContext& context);
// The same, whether or not the device has them.
std::vector<Function> read_functions(const Profile& profile);

// Requests that only read, and that the device rightly refuses with an exception: one for each reason that can be had.
std::vector<Pdu> refused_reads(CheckContext& context);

// The longest run of addresses that can be read now, after logging in if that is allowed.
std::optional<AddressRange> longest_readable_run(CheckContext& context, Table table);

// A unit at which nothing answers: the user's, or one found by trying.
Unit absent_unit(CheckContext& context);

}  // namespace mbconform
