#include "conformance/checks/check.h"

#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"

namespace mbconform {

void Check::run(CheckContext& context) const {
  context.function = needs.function;
  if (needs.function) require_function(context, *needs.function);
  if (needs.exact_timing) require_exact_timing(context);
  context.guard.require(needs.level);
  body(context);
}

}  // namespace mbconform
