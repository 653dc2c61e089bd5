#include "conformance/lab/light_contact.h"

#include "conformance/device/contact.h"
#include "conformance/run/preparation.h"

namespace mbconform {

void prepare_lightly(Master& master, Device& device, const RunOptions& options, RunFacts& facts, Bytes first_request,
                     const std::function<bool()>& try_first) {
  const Profile& profile = master.model.profile;
  // An address base has to be found out first, and a gate may have to be opened.
  const bool needs_nothing_else =
      !master.guard.is_disposable() && !profile.address_base_is_unstated && profile.gates.empty();
  if (!needs_nothing_else || first_request.empty() ||
      master.guard.hazard_of(master.transport.frame(first_request).bytes).level > Level::kRead)
    return prepare(master, device, options, facts);
  apply_settings(master, options.settings);
  listen_to_the_bus(master);
  if (try_first()) {
    master.model.probe = Pdu{first_request};
  } else {
    make_contact(master);
  }
}

}  // namespace mbconform
