/* What Modbus libraries and their sketches use of Arduino, on a PC and on virtual time. docs/firmware.md describes it.
 */
#pragma once

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <mbconform/firmware.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "avr/pgmspace.h"
#include "binary.h"

/* In a sketch and its libraries, long has 32 bits. */
#undef LONG_MIN
#undef LONG_MAX
#undef ULONG_MAX
#undef INT64_C
#undef UINT64_C
#define LONG_MIN INT32_MIN
#define LONG_MAX INT32_MAX
#define ULONG_MAX UINT32_MAX
#define INT64_C(number) number##LL
#define UINT64_C(number) number##ULL

typedef bool boolean;
typedef uint8_t byte;
typedef uint16_t word;

#define LOW 0
#define HIGH 1
#define INPUT 0
#define OUTPUT 1
#define INPUT_PULLUP 2
#define CHANGE 1
#define FALLING 2
#define RISING 3
#define LSBFIRST 0
#define MSBFIRST 1
#define LED_BUILTIN 13
#define NUM_DIGITAL_PINS 20
#define NUM_ANALOG_INPUTS 6
#define PI 3.14159265358979323846
enum { A0 = 14, A1, A2, A3, A4, A5, A6, A7 };

#define lowByte(value) ((uint8_t)(value))
#define highByte(value) ((uint8_t)((value) >> 8))
#define bit(number) ((uint32_t)1 << (number))
#define _BV(number) (1 << (number))
#define bitRead(value, number) (((value) >> (number)) & 1)
#define bitSet(value, number) ((value) |= bit(number))
#define bitClear(value, number) ((value) &= ~bit(number))
#define bitToggle(value, number) ((value) ^= bit(number))
#define bitWrite(value, number, is_set) ((is_set) ? bitSet(value, number) : bitClear(value, number))
#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))
#define sq(value) ((value) * (value))

/* Nothing interrupts a sketch. */
#define interrupts() ((void)0)
#define noInterrupts() ((void)0)
#define sei() ((void)0)
#define cli() ((void)0)
#define digitalPinToInterrupt(pin) (pin)
#define attachInterrupt(number, handler, edge) ((void)0)
#define detachInterrupt(number) ((void)0)
#define IRAM_ATTR

#define isAlpha(character) (isalpha(character) != 0)
#define isDigit(character) (isdigit(character) != 0)
#define isHexadecimalDigit(character) (isxdigit(character) != 0)
#define isSpace(character) (isspace(character) != 0)

/* Nothing is connected to the pins. */
#define tone(...) ((void)0)
#define noTone(pin) ((void)0)
#define pulseIn(...) ((uint32_t)0)
#define shiftIn(data_pin, clock_pin, order) ((uint8_t)0)
#define shiftOut(data_pin, clock_pin, order, value) ((void)0)
#define analogReference(source) ((void)0)
#define analogReadResolution(bits) ((void)0)

#ifdef __cplusplus
extern "C" {
#endif

void setup(void);
void loop(void);

uint32_t millis(void);
uint32_t micros(void);
void delay(uint32_t milliseconds);
void delayMicroseconds(uint32_t microseconds);
void yield(void);

/* A pin reads as it was last written or pulled up. An analog input reads 0. */
void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, uint8_t level);
int digitalRead(uint8_t pin);
int analogRead(uint8_t pin);
void analogWrite(uint8_t pin, int value);

char* itoa(int32_t number, char* text, int base);
char* utoa(uint32_t number, char* text, int base);
#define ltoa itoa
#define ultoa utoa
char* dtostrf(double number, int width, int decimals, char* text);

#ifdef __cplusplus
}

#include <type_traits>

#include "HardwareSerial.h"

template <class A, class B>
constexpr typename std::common_type<A, B>::type min(const A& a, const B& b) {
  return b < a ? b : a;
}
template <class A, class B>
constexpr typename std::common_type<A, B>::type max(const A& a, const B& b) {
  return a < b ? b : a;
}

constexpr uint16_t makeWord(uint16_t value) { return value; }
constexpr uint16_t makeWord(uint8_t high, uint8_t low) { return static_cast<uint16_t>(high << 8 | low); }
#define word(...) makeWord(__VA_ARGS__)

int32_t map(int32_t value, int32_t from_low, int32_t from_high, int32_t to_low, int32_t to_high);
void randomSeed(uint32_t seed);
int32_t random(int32_t low, int32_t end);
inline int32_t random(int32_t end) { return random(0, end); }
#else
#define min(a, b) ((b) < (a) ? (b) : (a))
#define max(a, b) ((a) < (b) ? (b) : (a))
#endif
