#include "conformance/target/firmware_target.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/firmware/firmware_link.h"
#include "conformance/firmware/process/library.h"

namespace mbconform {
namespace {

class FirmwareTarget final : public Target {
 public:
  explicit FirmwareTarget(const TargetSetup& setup)
      : path_{setup.address}, given_line_{setup.options.line}, link_{{path_}, given_line_, setup.options.unit} {
    setup.options.line = link_.line();
  }

  Link& link() override { return link_; }

  void complete(RunRecord& record) override {
    record.target = "firmware " + path_;
    if (link_.line().text() != given_line_.text()) {
      record.notes.push_back("the firmware sets its port to " + link_.line().text() +
                             ", so the run used that, and not " + given_line_.text());
    }
    if (const std::vector<std::string> names = names_taken_by_the_process(ElfFile{path_}); !names.empty()) {
      record.notes.push_back(
          fmt::format("warning: the system's libraries have these names too, and the firmware gets theirs in place of "
                      "its own: {}. Link it "
                      "with -Wl,-Bsymbolic, or its results may be wrong",
                      fmt::join(names, ", ")));
    }
    if (!link_.shows_timing())
      record.notes.emplace_back("the firmware takes whole frames, so its framing and timing were not tested");
  }

 private:
  std::string path_;
  LineSettings given_line_;
  FirmwareLink link_;
};

}  // namespace

TargetKind firmware_target() {
  return {.option = {"--firmware", "LIB.so",
                     "Test this host build of your firmware (a shared library), on a simulated clock"},
          .open = open_as<FirmwareTarget>,
          .is_real = false,
          .has_virtual_time = true};
}

}  // namespace mbconform
