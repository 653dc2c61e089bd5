/* The linker puts this file after libFuzzer, the sanitizers and entry_points.c, and just before the firmware's own
 * files. So in each section the firmware's part begins with what is here, and runs to the section's end. */
#include "fuzz/sequence/engine.h"

/* NOLINTBEGIN(readability-identifier-naming): the names are the linker's. */
extern char etext[];
extern char _edata[];
extern char _end[];
extern char __start___llvm_prf_cnts[] __attribute__((weak));
extern char __stop___llvm_prf_cnts[] __attribute__((weak));
/* NOLINTEND(readability-identifier-naming) */

static char first_of_data = 1;
static char first_of_zeroed_data;

__attribute__((constructor)) static void before_the_firmwares_constructors(void) { mbc_engine_before_constructors(); }

void mbc_find_firmware(mbc_program* program) {
  program->code = (mbc_span){(void*)(uintptr_t)&mbc_find_firmware, etext}; /* NOLINT(performance-no-int-to-ptr) */
  program->data = (mbc_span){&first_of_data, _edata};
  program->zeroed_data = (mbc_span){&first_of_zeroed_data, _end};
  program->line_counts = (mbc_span){__start___llvm_prf_cnts, __stop___llvm_prf_cnts};
}
