#pragma once

#include "conformance/lab/journal.h"

namespace mbconform {

// Does what an interrupted run could not: finds the device, returns its port's state, puts the journal's values back,
// and verifies them. Throws an InputError, before anything is sent, if the journal needs a password that is not given.
RunRecord restore_from(const JournalContents& journal, const Profile& profile, Link& link, RunOptions options);

}  // namespace mbconform
