#pragma once

#include <dlfcn.h>
#include <gnu/lib-names.h>

namespace mbconform {

// A sanitizer's function or variable. Null if that sanitizer is not in this process.
template <class Type>
Type* sanitizer_symbol(const char* name) {
  return reinterpret_cast<Type*>(dlsym(RTLD_DEFAULT, name));
}

// The C library's own function, which no sanitizer has replaced.
template <class Type>
Type* libc_function(const char* name) {
  return reinterpret_cast<Type*>(dlsym(dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD), name));
}

}  // namespace mbconform
