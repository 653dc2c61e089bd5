#include "conformance/target/reference_target.h"

#include "conformance/link/virtual_link.h"

namespace mbconform {
namespace {

class ReferenceTarget final : public Target {
 public:
  explicit ReferenceTarget(const TargetSetup& setup)
      : fault_{chosen_fault(setup.words)},
        slave_{make_slave(setup.profile_document,
                          {setup.options.line, setup.options.unit, setup.options.settings, {fault_}})},
        link_{*slave_, setup.options.line} {
    setup.options.settings.credentials = passwords_of(slave_->slave().profile());
    setup.options.credentials_are_known_good = true;
    setup.options.is_self_test = true;
  }

  Link& link() override { return link_; }

  void complete(RunRecord& record) override {
    record.target = fault_ != nullptr ? "reference slave with the fault " + fault_->name : "reference slave";
  }

 private:
  const Fault* fault_;
  std::unique_ptr<SerialSlave> slave_;
  VirtualLink link_;
};

}  // namespace

const Fault* chosen_fault(const TargetWords& words) {
  const auto name = value_of(words, "--fault");
  return name ? &find_fault(*name) : nullptr;
}

TargetKind reference_target() {
  return {.option = {"--fault", "NAME", "Test the built-in reference slave with this fault (see 'list faults')"},
          .open = open_as<ReferenceTarget>,
          .is_real = false,
          .has_virtual_time = true};
}

}  // namespace mbconform
