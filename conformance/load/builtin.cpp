#include "conformance/load/builtin.h"

#include <fmt/format.h>

#include <map>
#include <mutex>

#include "conformance/load/yaml.h"

namespace mbconform {

const Node& builtin_document(const BuiltinFile& file) {
  static std::mutex mutex;
  static std::map<const BuiltinFile*, Node> parsed;
  const std::lock_guard lock{mutex};
  Node& document = parsed[&file];
  if (!document) document = parse_document(file.text, fmt::format("vectors/{}/{}.yaml", file.folder, file.stem));
  return document;
}

}  // namespace mbconform
