#include "conformance/target/firmware_target.h"

#include "conformance/firmware/firmware_link.h"

namespace mbconform {
namespace {

class FirmwareTarget final : public Target {
 public:
  explicit FirmwareTarget(const TargetSetup& setup)
      : path_{setup.address}, link_{[this] { return load_firmware(path_); }, setup.options.line, setup.options.unit} {}

  Link& link() override { return link_; }

  void complete(RunRecord& record) override {
    record.target = "firmware " + path_;
    if (!link_.shows_timing())
      record.notes.emplace_back("the firmware takes whole frames, so its framing and timing went untested");
  }

 private:
  std::string path_;
  FirmwareLink link_;
};

}  // namespace

TargetKind firmware_target() {
  return {.option = {"--firmware", "LIB.so", "Test this firmware, on virtual time"},
          .open = open_as<FirmwareTarget>,
          .is_real = false,
          .has_virtual_time = true};
}

}  // namespace mbconform
