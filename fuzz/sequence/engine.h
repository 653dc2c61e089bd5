/* Between the entry points that are linked into a user's fuzzer, which are C, and the shared library that holds the
 * rest of mbconform. So a firmware project needs neither a C++ compiler nor our libraries' headers. */
#ifndef MBCONFORM_SEQUENCE_ENGINE_H
#define MBCONFORM_SEQUENCE_ENGINE_H

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C. */
#include <mbconform/firmware.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct mbc_span {
  void* first;
  void* end;
} mbc_span;

/* It grows only at its end. */
typedef struct mbc_program {
  void (*reset)(const mbc_host*);
  void (*receive)(uint8_t, unsigned, uint64_t);
  uint64_t (*poll)(uint64_t);
  size_t (*frame)(const uint8_t*, size_t, uint8_t*, size_t);
  size_t (*scramble)(uint8_t*, size_t, size_t);
  const char* const* options; /* From mbconform_add_fuzzer; a null ends them. */
  void (*main)(const mbc_host*);
  int (*set)(uint8_t, uint16_t, uint16_t);
  /* The firmware's part of the program. */
  mbc_span code;
  mbc_span data;
  mbc_span zeroed_data;
  mbc_span line_counts; /* Within `data`, if the program is built for llvm-cov. They must outlast a reset. */
  const void* own_data; /* Some of the entry points' own, which must lie outside that. */
} mbc_program;

void mbc_engine_before_constructors(void);
void mbc_engine_start_program(const mbc_program* program, int* count, char*** words);
/* For a fuzzer that was linked with release 0.1.0, whose mbc_program ends with `options`. */
void mbc_engine_start(const mbc_program* program, int* count, char*** words);
int mbc_engine_play(const uint8_t* input, size_t size);
size_t mbc_engine_mutate(uint8_t* input, size_t size, size_t room, unsigned seed);
size_t mbc_engine_cross(const uint8_t* first, size_t first_size, const uint8_t* second, size_t second_size,
                        uint8_t* into, size_t room, unsigned seed);
int mbc_engine_is_in_firmware(void);
void mbc_engine_learn(uint16_t constant);
void mbc_engine_on_error(void); /* For ASan. */
void mbc_engine_on_undefined_behaviour(void);

#pragma GCC visibility pop

/* In marks.c. */
void mbc_find_firmware(mbc_program* program);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
