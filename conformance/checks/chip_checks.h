#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Adds what only an emulated chip shows, before the checks that close a run.
void add_chip_checks(Checks& checks);

// Fails if the traffic since the last call has broken one of their rules.
void expect_no_chip_fault(CheckContext& context);
void forget_chip_faults(Link& link);

bool is_about_a_uart_setting(std::string_view check_id);

// The result of the check for that rule, if the link has seen it broken. It is for a run that ended before its checks.
std::optional<CheckResult> unreported_chip_fault(Link& link, ChipRule rule);

}  // namespace mbconform
