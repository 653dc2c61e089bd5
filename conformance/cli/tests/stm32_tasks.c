/* A slave in the style of an RTOS with a HAL, for an STM32F103 or with -DSTM32F4 an STM32F4: the PLL, two tasks that
 * PendSV switches between, WFI, and USART2 with DMA and IDLE. One task traps if an interrupt changes its floats. */
#include <string.h>

#include "requests.h"

#define REGISTER(address) (*(volatile uint32_t*)(address)) /* NOLINT(performance-no-int-to-ptr) */
#define USART_SR REGISTER(0x40004400)
#define USART_DR REGISTER(0x40004404)
#ifdef STM32F4
#define CORE_HZ 168000000
#define BUS_HZ 42000000
#define RX_STREAM 0x40026088
#define TX_STREAM 0x400260A0
#define RX_MODE 0x08000401
#define TX_MODE 0x08000441
#define IF_FLOATS(instruction) "tst lr, #16\n it eq\n" instruction "\n"
#else
#define CORE_HZ 72000000
#define BUS_HZ 36000000
#define RX_STREAM 0x4002006C
#define TX_STREAM 0x40020080
#define RX_MODE 0x81
#define TX_MODE 0x91
#define IF_FLOATS(instruction) ""
#endif

static uint8_t frame[MAX_FRAME + 1];
static uint8_t reply[MAX_FRAME];
static volatile uint32_t frame_length;
static volatile uint32_t ticks;
static volatile uint32_t sums_due;
static volatile float noise = 1;
static uint32_t stacks[2][256] __attribute__((aligned(8)));
static uint32_t* saved_stacks[2];
static volatile unsigned running;

static void start_stream(uint32_t stream, uint32_t mode, const uint8_t* bytes, size_t count) {
  REGISTER(stream) = 0;
  REGISTER(stream + 4) = count;
  REGISTER(stream + 8) = (uint32_t)&USART_DR;
  REGISTER(stream + 12) = (uint32_t)bytes;
  REGISTER(stream) = mode;
}

static void switch_tasks(void) { REGISTER(0xE000ED04) = 1U << 28; }

static void on_idle_line(void) {
  (void)USART_SR;
  (void)USART_DR;
  frame_length = sizeof frame - REGISTER(RX_STREAM + 4);
  start_stream(RX_STREAM, RX_MODE, frame, sizeof frame);
  sums_due = 1;
}

static void on_tick(void) {
  ++ticks;
  if (sums_due == 0) return;
  noise = noise * 0.5F + (float)ticks;
  switch_tasks();
}

static void serve(void) {
  for (;;) {
    if (frame_length == 0 || sums_due != 0) {
      __asm__ volatile("wfi");
      continue;
    }
    const size_t length = requests_serve_frame(1, frame, frame_length, reply);
    frame_length = 0;
    for (const uint32_t start = ticks; ticks - start < 3;) __asm__ volatile("wfi");
    if (length > 0) start_stream(TX_STREAM, TX_MODE, reply, length);
  }
}

/* Each sum takes longer than a tick. */
static void add_up(void) {
  for (;;) {
    const uint32_t start = ticks;
    float sum = 0;
    uint32_t count = 0;
    for (; ticks == start; ++count) sum += count % 2 == 0 ? 3.0F : -1.0F;
    if (sum != (float)(count + count % 2 * 2)) __builtin_trap();
    sums_due = 0;
    switch_tasks();
  }
}

__attribute__((used)) static uint32_t* next_stack(uint32_t* own) {
  saved_stacks[running] = own;
  running = !running;
  return saved_stacks[running];
}

__attribute__((naked)) static void on_pend_sv(void) {
  __asm__ volatile("mrs r0, psp\n" IF_FLOATS("vstmdbeq r0!, {s16-s31}") "stmdb r0!, {r4-r11, lr}\n bl next_stack\n");
  __asm__ volatile("ldmia r0!, {r4-r11, lr}\n" IF_FLOATS("vldmiaeq r0!, {s16-s31}") "msr psp, r0\n bx lr\n");
}

static void on_supervisor_call(void) {
  REGISTER(0xE000E014) = CORE_HZ / 1000 - 1;
  REGISTER(0xE000E010) = 7;
}

static void start_clocks(void) {
#ifdef STM32F4
  const uint32_t rcc = 0x40023800;
  const uint32_t configuration = rcc + 8;
  REGISTER(0xE000ED88) = 0x00F00000; /* The FPU. */
  REGISTER(rcc + 4) = 0x07405408;    /* The crystal, divided by 8, times 336, divided by 2. */
  REGISTER(configuration) = 0x9400;
  REGISTER(rcc + 0x30) = 1U << 21;
  REGISTER(rcc + 0x40) = 1U << 17;
#else
  const uint32_t rcc = 0x40021000;
  const uint32_t configuration = rcc + 4;
  REGISTER(configuration) = 0x001D0400; /* The crystal, times 9. */
  REGISTER(rcc + 0x14) |= 1;
  REGISTER(rcc + 0x1C) = 1U << 17;
#endif
  REGISTER(rcc) |= 0x01010000;
  while ((REGISTER(rcc) & 0x02020000) != 0x02020000) {
  }
  REGISTER(configuration) |= 2;
  while ((REGISTER(configuration) & 0x0C) != 0x08) {
  }
}

/* From stm32.ld. */
extern char data_start[], data_end[], data_in_flash[], bss_end[];
extern void stack_top(void);

void on_reset(void) {
  memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
  memset(data_end, 0, (size_t)(bss_end - data_end));
  start_clocks();
  requests_init();
  REGISTER(0x40004408) = (BUS_HZ + 57600) / 115200;
  REGISTER(0x40004414) = 0xC0;
  REGISTER(0x4000440C) = 0x201C;
  start_stream(RX_STREAM, RX_MODE, frame, sizeof frame);
  REGISTER(0xE000E104) = 1U << 6;
  REGISTER(0xE000ED20) = 0xE0F00000;
  /* What on_pend_sv() would have saved of the second task. */
  saved_stacks[1] = &stacks[1][256 - 17];
  saved_stacks[1][8] = 0xFFFFFFFD;
  saved_stacks[1][15] = (uint32_t)add_up;
  saved_stacks[1][16] = 0x01000000;
  __asm__ volatile("svc 0\n msr psp, %0\n msr control, %1\n isb\n bx %2" : : "r"(stacks[0] + 256), "r"(2), "r"(serve));
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    stack_top, on_reset, [11] = on_supervisor_call, [14] = on_pend_sv, on_tick, [16 + 38] = on_idle_line};
