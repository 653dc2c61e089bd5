#include "conformance/firmware/process/sanitizer_runtime.h"

#include <fmt/format.h>
#include <glob.h>
#include <sys/utsname.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <sstream>

#include "conformance/firmware/runtime_symbols.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

bool is_a_file(const std::filesystem::path& path) {
  std::error_code error;
  return path.is_absolute() && std::filesystem::is_regular_file(path, error);
}

std::string file_of_compiler(const std::string& compiler, const std::string& name) {
  const std::string command = fmt::format("{} -print-file-name={} 2>/dev/null", compiler, name);
  FILE* output = popen(command.c_str(), "re");  // NOLINT(cert-env33-c): all of its words are our own.
  if (output == nullptr) return {};
  std::array<char, 4096> line{};
  const std::string path = std::fgets(line.data(), line.size(), output) != nullptr ? line.data() : "";
  pclose(output);
  return path.substr(0, path.find('\n'));
}

std::string first_match(const std::string& pattern) {
  glob_t found{};
  std::string path = glob(pattern.c_str(), 0, nullptr, &found) == 0 ? found.gl_pathv[0] : "";
  globfree(&found);
  return path;
}

// As in "16", or nothing if clang has not compiled any of it.
std::optional<std::string> clang_version_of(const ElfFile& firmware) {
  constexpr std::string_view kWords = "clang version ";
  const std::string comment = firmware.comment();
  const std::size_t at = comment.find(kWords);
  if (at == std::string::npos) return std::nullopt;
  const std::size_t start = at + kWords.size();
  return comment.substr(start, comment.find_first_not_of("0123456789", start) - start);
}

std::string find_clangs_runtime(const std::string& sanitizer, const std::string& version) {
  utsname system{};
  uname(&system);
  const std::string processor = std::string_view{system.machine}.starts_with("arm") ? "armhf" : system.machine;
  // Some installations have the processor in the folder's name, and not in the file's.
  for (const std::string& name :
       {fmt::format("libclang_rt.{}-{}.so", sanitizer, processor), fmt::format("libclang_rt.{}.so", sanitizer)}) {
    std::string path = first_match(fmt::format("/usr/lib/llvm-{}/lib/clang/*/lib/linux/{}", version, name));
    for (const std::string& compiler : {"clang-" + version, std::string{"clang"}}) {
      if (!is_a_file(path)) path = file_of_compiler(compiler, name);
    }
    if (is_a_file(path)) return path;
  }
  return {};
}

std::string find_on_its_run_path(const ElfFile& firmware, const std::string& name) {
  for (const std::int64_t tag : {DT_RUNPATH, DT_RPATH}) {
    for (const std::string& folders : firmware.dynamic_texts(tag)) {
      std::istringstream list{folders};
      for (std::string folder; std::getline(list, folder, ':');) {
        if (const std::filesystem::path path = std::filesystem::path{folder} / name; is_a_file(path)) return path;
      }
    }
  }
  return {};
}

}  // namespace

std::string sanitizer_runtime_for(const ElfFile& firmware, const std::string& path) {
  const std::vector<std::string> imports = firmware.imports();
  const auto imports_any = [&](std::string_view prefix) {
    return std::any_of(imports.begin(), imports.end(),
                       [&](const std::string& name) { return name.starts_with(prefix); });
  };
  const bool needs_asan = imports_any("__asan_");
  if ((!needs_asan && !imports_any("__ubsan_")) || sanitizer_symbol<void()>("__asan_init") != nullptr) return {};

  // gcc links its library in, and clang does with -shared-libsan.
  for (const std::string& name : firmware.dynamic_texts(DT_NEEDED)) {
    const bool is_gccs = name.starts_with(needs_asan ? "libasan." : "libubsan.");
    if (!is_gccs && !name.starts_with("libclang_rt.")) continue;
    if (std::string found = find_on_its_run_path(firmware, name); !found.empty()) return found;
    if (is_gccs) return name;
  }
  if (const std::optional<std::string> version = clang_version_of(firmware)) {
    std::string found = find_clangs_runtime(needs_asan ? "asan" : "ubsan_standalone", *version);
    if (!found.empty()) return found;
    throw InputError{
        fmt::format("{0} was built with a sanitizer of clang {1}, whose library is not on this machine. On Debian and "
                    "Ubuntu, install "
                    "libclang-rt-{1}-dev; elsewhere, put that clang on the PATH",
                    path, *version)};
  }
  std::string found = file_of_compiler("gcc", needs_asan ? "libasan.so" : "libubsan.so");
  if (is_a_file(found)) return found;
  throw InputError{fmt::format(
      "{} was compiled with a sanitizer, but linked without it. Pass the same -fsanitize option to the linker", path)};
}

}  // namespace mbconform
