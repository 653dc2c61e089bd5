/* An STM32F103, or with -DSTM32F4 any STM32F4, on its internal clock. Modbus is on USART2, and PA1 turns the driver on.
 * The addresses are those of RM0008 and RM0090. */
#include <string.h>

#include "chip.h"
#include "slave.h"

#define REGISTER(address) (*(volatile uint32_t*)(address)) /* NOLINT(performance-no-int-to-ptr) */

#ifdef STM32F4
enum { CLOCK_HZ = 16000000, GPIOA_BSRR = 0x40020018 };
#else
enum { CLOCK_HZ = 8000000, GPIOA_BSRR = 0x40010810 };
#endif
enum { TIM2 = 0x40000000, TIM3 = 0x40000400, IWDG = 0x40003000, USART2 = 0x40004400 };
enum { TIM_CR1 = 0x00, TIM_DIER = 0x0C, TIM_SR = 0x10, TIM_EGR = 0x14, TIM_CNT = 0x24, TIM_PSC = 0x28, TIM_ARR = 0x2C };
enum { USART_SR = 0x00, USART_DR = 0x04, USART_BRR = 0x08, USART_CR1 = 0x0C };
enum { RX_ERRORS = 0x0F, TX_COMPLETE = 0x40, TX_EMPTY = 0x80 };
enum { TIM3_IRQ = 29, USART2_IRQ = 38, FIRST_IRQ = 16, DRIVER_PIN = 1 };

static volatile uint32_t overflows;

static void on_overflow(void) {
  REGISTER(TIM3 + TIM_SR) = 0;
  ++overflows;
}

static void on_byte(void) {
  const bool has_error = (REGISTER(USART2 + USART_SR) & RX_ERRORS) != 0;
  board_on_byte((uint8_t)REGISTER(USART2 + USART_DR), has_error);
}

uint32_t board_microseconds(void) {
  for (;;) {
    const uint32_t high = overflows;
    const uint32_t count = REGISTER(TIM3 + TIM_CNT);
    const bool has_just_overflowed = (REGISTER(TIM3 + TIM_SR) & 1) != 0 && count < 0x8000;
    if (high == overflows) return (high + has_just_overflowed) << 16 | count;
  }
}

void board_start_timer(uint32_t microseconds) {
  REGISTER(TIM2 + TIM_ARR) = microseconds;
  REGISTER(TIM2 + TIM_CNT) = 0;
  REGISTER(TIM2 + TIM_CR1) = 0x09; /* One pulse. */
}

static void start_clocks_and_pins(void) {
#ifdef STM32F4
  REGISTER(0x40023830) = 0x00000001; /* RCC_AHB1ENR: GPIOA. */
  REGISTER(0x40023840) = 0x00020003; /* RCC_APB1ENR: TIM2, TIM3 and USART2. */
  REGISTER(0x40020020) = 0x00007700; /* GPIOA_AFRL: PA2 and PA3 are USART2's. */
  REGISTER(0x40020000) |= 0x000000A4;
#else
  REGISTER(0x40021018) = 0x00000004; /* RCC_APB2ENR: GPIOA. */
  REGISTER(0x4002101C) = 0x00020003; /* RCC_APB1ENR: TIM2, TIM3 and USART2. */
  REGISTER(0x40010800) = 0x44444B34; /* GPIOA_CRL: PA1 is an output, and PA2 is USART2's. */
#endif
}

static void count_microseconds(uint32_t timer) {
  REGISTER(timer + TIM_PSC) = CLOCK_HZ / 1000000 - 1;
  REGISTER(timer + TIM_EGR) = 1;
  REGISTER(timer + TIM_SR) = 0;
}

static void enable_interrupt(unsigned irq) { REGISTER(0xE000E100 + irq / 32 * 4) = 1U << irq % 32; }

void chip_init(uint32_t baud, bool has_odd_parity) {
  start_clocks_and_pins();
  count_microseconds(TIM2);
  count_microseconds(TIM3);
  REGISTER(TIM3 + TIM_DIER) = 1;
  REGISTER(TIM3 + TIM_CR1) = 1;
  REGISTER(USART2 + USART_BRR) = (CLOCK_HZ + baud / 2) / baud;
  /* On, with a word of 9 bits that include the parity, and an interrupt for each that arrives. */
  REGISTER(USART2 + USART_CR1) = 0x342C | (has_odd_parity ? 0x200 : 0);
  REGISTER(IWDG) = 0xCCCC; /* It bites after 0.4 s. */
  enable_interrupt(TIM3_IRQ);
  enable_interrupt(USART2_IRQ);
}

void chip_set_driver(bool is_on) { REGISTER(GPIOA_BSRR) = (is_on ? 1U : 0x10000U) << DRIVER_PIN; }

static void await_flag(uint32_t flag) {
  while ((REGISTER(USART2 + USART_SR) & flag) == 0) {
  }
}

void chip_put(uint8_t byte) {
  await_flag(TX_EMPTY);
  REGISTER(USART2 + USART_DR) = byte;
}

void chip_await_last_stop_bit(void) { await_flag(TX_COMPLETE); }

bool chip_timer_has_run_out(void) {
  if ((REGISTER(TIM2 + TIM_SR) & 1) == 0) return false;
  REGISTER(TIM2 + TIM_SR) = 0;
  return true;
}

void chip_feed_watchdog(void) { REGISTER(IWDG) = 0xAAAA; }

/* From stm32.ld. */
extern char data_start[], data_end[], data_in_flash[], bss_end[];
extern void stack_top(void);
int main(void);

void on_reset(void) {
  memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
  memset(data_end, 0, (size_t)(bss_end - data_end));
  main();
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    stack_top, on_reset, [FIRST_IRQ + TIM3_IRQ] = on_overflow, [FIRST_IRQ + USART2_IRQ] = on_byte};
