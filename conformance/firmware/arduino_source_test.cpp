#include "conformance/firmware/arduino_source.h"

#include <gmock/gmock.h>

namespace mbconform {
namespace {

std::string adapted_in(const std::string& marker, const std::string& code) {
  const std::string start = "# 1 " + marker + '\n';
  return adapt_arduino_source(start + code).substr(start.size());
}

std::string in_a_library(const std::string& code) { return adapted_in("\"a.cpp\"", code); }
std::string in_a_sketch(const std::string& code) { return adapted_in("\"a.ino\"", code); }

TEST(ArduinoSource, GivesLongAndItsNumbersThirtyTwoBits) {
  EXPECT_EQ(in_a_library("unsigned long a = 5UL, b = 0xFEl;"), "unsigned int  a = 5U, b = 0xFE;");
  EXPECT_EQ(in_a_library("long unsigned int f(long\nx);"), "     unsigned int f(int \nx);");
  EXPECT_EQ(in_a_library("printf(\"%lu %08lX %%ld %llu %lf\");"), "printf(\"%u %08X %%ld %llu %lf\");");
}

TEST(ArduinoSource, LeavesWiderTypesTextsAndSystemHeadersAlone) {
  for (const char* code :
       {"unsigned long long a = 5ULL;", "long\n# 9 \"a.cpp\"\nlong a;", "long double a = 1.5L, b = 1e3L;",
        "f(\"a long \\\" long\", '\"', belong, R\"x(long)\" long)x\");", "#pragma long\n", "int a = 1'000; \"open"})
    EXPECT_EQ(in_a_library(code), code);
  EXPECT_EQ(adapted_in("\"/usr/include/stdint.h\" 1 3 4", "typedef long int64_t;"), "typedef long int64_t;");
}

TEST(ArduinoSource, DeclaresASketchsFunctionsWithoutMovingALine) {
  EXPECT_EQ(in_a_sketch("int x[] = {1};\nvoid loop() { f(1); }\nstatic char* f(int\na) { return \"}\"; }\n"),
            "int x[] = {1};\nvoid loop(); static char* f(int a); void loop() { f(1); }\nstatic char* f(int\na) { "
            "return \"}\"; }\n");
  EXPECT_EQ(in_a_library("void a() {}\nvoid b() {}"), "void a() {}\nvoid b() {}");
}

TEST(ArduinoSource, DeclaresNoFunctionBeforeATypeThatItTakes) {
  EXPECT_EQ(in_a_sketch("void a() {} typedef struct {} T; void b() {} void c(T t) {}"),
            "void a(); void b(); void a() {} typedef struct {} T; void c(T t); void b() {} void c(T t) {}");
}

TEST(ArduinoSource, DeclaresAFunctionBeforeATableThatNamesIt) {
  EXPECT_EQ(in_a_sketch("int x; H table[] = {b}; void a() {} void b() {}"),
            "int x; void b(); H table[] = {b}; void a(); void a() {} void b() {}");
}

TEST(ArduinoSource, DeclaresNoMemberTemplateOrLambda) {
  for (const char* code : {"void A::f() {}", "A::A() : b(1) {}", "template <class T> void f(T) {}", "auto f = []() {};",
                           "void f(int a = 1) {}", "ISR(TIMER) {}", "struct A { void f() {} };"})
    EXPECT_EQ(in_a_sketch(code), code);
}

}  // namespace
}  // namespace mbconform
