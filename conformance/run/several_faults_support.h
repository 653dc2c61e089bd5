#pragma once

#include "conformance/test_support.h"

namespace mbconform {

// For tests: the generic slave with named faults and with others, on virtual time.
class FaultySlave {
 public:
  explicit FaultySlave(const std::vector<std::string>& names, std::vector<TurnHandler> handlers = {}) {
    Node document = load_profile_document("generic");
    for (const std::string& name : names) {
      const Fault& fault = find_fault(name);
      handlers.push_back(fault.behaviour);
      if (fault.change != nullptr) document.overlay(*fault.change);
    }
    device_ = reference_profile(read_profile(document));
    handler_ = combined(std::move(handlers));
  }

  [[nodiscard]] RunRecord run(const std::vector<std::string>& only = {}) const {
    std::array suite{checks_};
    Selection{only}.apply(suite);
    SerialSlave slave{ReferenceSlave{device_, options.unit}, options.line, handler_};
    return run_in_process(builtin("generic"), suite[0], slave, options);
  }

  RunOptions options = in_process_options(builtin("generic"));

 private:
  Checks checks_ = generate_checks(builtin("generic"), Mode::kRtu);
  Profile device_;
  TurnHandler handler_;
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
