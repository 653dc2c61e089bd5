#pragma once

#include <cstdio>
#include <memory>

namespace mbconform {

struct CFileCloser {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
// A stream that is only read, or is flushed after each write, so closing it cannot lose anything.
using CFile = std::unique_ptr<std::FILE, CFileCloser>;

}  // namespace mbconform
