#pragma once

#include "conformance/test_support.h"

namespace mbconform {

// For tests: a reference slave with named faults and with others, on virtual time.
class FaultySlave {
 public:
  explicit FaultySlave(const std::vector<std::string>& names, std::vector<TurnHandler> handlers = {},
                       const std::string& profile = "generic")
      : options{in_process_options(builtin(profile))},
        profile_{builtin(profile)},
        document_{load_profile_document(profile)},
        faults_{find_faults(names)},
        handlers_{std::move(handlers)} {}

  [[nodiscard]] RunRecord run(const std::vector<std::string>& only = {}) const {
    std::array suite{checks_};
    Selection{only}.apply(suite);
    const auto slave =
        make_slave(document_, {.line = options.line, .unit = options.unit, .faults = faults_, .behaviours = handlers_});
    return run_in_process(profile_, suite[0], *slave, options);
  }

  RunOptions options;

 private:
  const Profile& profile_;
  Node document_;
  Checks checks_ = generate_checks(profile_, Mode::kRtu);
  std::vector<const Fault*> faults_;
  std::vector<TurnHandler> handlers_;
};

// Takes over the requests whose PDU begins with these bytes, in hex.
inline TurnHandler on_pdu(std::string start, TurnHandler handler) {
  return on_request({},
                    [start = std::move(start), handler = std::move(handler)](Turn& turn, const Request&, Bytes pdu) {
                      to_hex(pdu).starts_with(start) ? handler(turn) : turn.serve();
                    });
}

// After a request that begins so, the slave says nothing until it is restarted.
inline TurnHandler dying_on(std::string start) {
  return [on_it = on_pdu(std::move(start), [](Turn& turn) { turn.memo = 1; })](Turn& turn) {
    if (turn.memo == 0) on_it(turn);
  };
}

}  // namespace mbconform
