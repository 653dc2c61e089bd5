/* What libFuzzer and the sanitizers call in a user's fuzzer. It is built without instrumentation. */
#include "fuzz/sequence/engine.h"

/* NOLINTBEGIN(readability-identifier-naming): the names are libFuzzer's and the linker's. */

#pragma weak mbc_firmware_reset
#pragma weak mbc_firmware_receive
#pragma weak mbc_firmware_poll
#pragma weak mbc_firmware_frame
#pragma weak mbc_firmware_main
#pragma weak mbc_firmware_set

extern const char* const mbc_fuzzer_options[];
size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);

/* The constants that the engine has been told of. */
static uint8_t is_known[0x10000];

int LLVMFuzzerInitialize(int* count, char*** words) {
  mbc_program program = {.reset = mbc_firmware_reset,
                         .receive = mbc_firmware_receive,
                         .poll = mbc_firmware_poll,
                         .frame = mbc_firmware_frame,
                         .scramble = LLVMFuzzerMutate,
                         .options = mbc_fuzzer_options,
                         .main = mbc_firmware_main,
                         .set = mbc_firmware_set,
                         .own_data = is_known};
  mbc_find_firmware(&program);
  mbc_engine_start_program(&program, count, words);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) { return mbc_engine_play(input, size); }

size_t LLVMFuzzerCustomMutator(uint8_t* input, size_t size, size_t room, unsigned seed) {
  return mbc_engine_mutate(input, size, room, seed);
}

size_t LLVMFuzzerCustomCrossOver(const uint8_t* first, size_t first_size, const uint8_t* second, size_t second_size,
                                 uint8_t* into, size_t room, unsigned seed) {
  return mbc_engine_cross(first, first_size, second, second_size, into, room, seed);
}

void __asan_on_error(void) { mbc_engine_on_error(); }
void __ubsan_on_report(void) { mbc_engine_on_undefined_behaviour(); }

/* A static object in a function is made again after each reset, and must not be destroyed that often at the end. */
int __real___cxa_atexit(void (*destructor)(void*), void* object, void* library);
int __wrap___cxa_atexit(void (*destructor)(void*), void* object, void* library) {
  return mbc_engine_is_in_firmware() ? 0 : __real___cxa_atexit(destructor, object, library);
}

/* libFuzzer remembers only comparisons of 4 and 8 bytes, and a Modbus field has 2. So the linker sends the firmware's
 * comparisons with constants through here. Each ends in a tail call, as libFuzzer tells them apart by their callers. */

static void note(uint64_t constant) {
  do {
    const uint16_t word = (uint16_t)constant;
    if (!is_known[word]) mbc_engine_learn(word);
    is_known[word] = 1;
    constant >>= 16;
  } while (constant != 0);
}

#define WRAP_COMPARISON(name, type)              \
  void __real_##name(type constant, type seen);  \
  void __wrap_##name(type constant, type seen) { \
    note(constant);                              \
    __real_##name(constant, seen);               \
  }

WRAP_COMPARISON(__sanitizer_cov_trace_const_cmp1, uint8_t)
WRAP_COMPARISON(__sanitizer_cov_trace_const_cmp2, uint16_t)
WRAP_COMPARISON(__sanitizer_cov_trace_const_cmp4, uint32_t)

void __real___sanitizer_cov_trace_switch(uint64_t seen, uint64_t* cases);
void __wrap___sanitizer_cov_trace_switch(uint64_t seen, uint64_t* cases) {
  /* The number of cases and their width come first. */
  for (uint64_t index = 0; index < cases[0]; ++index) note(cases[2 + index]);
  __real___sanitizer_cov_trace_switch(seen, cases);
}

/* NOLINTEND(readability-identifier-naming) */
