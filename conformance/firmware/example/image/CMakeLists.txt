# cmake -S . -B build -DCHIP=atmega328p, or atmega2560, stm32f103 or stm32f407
cmake_minimum_required(VERSION 3.22)
set(CHIP atmega328p CACHE STRING "The microcontroller")
set(PLANTED_BUG NO_BUG CACHE STRING "One of the bugs in planted.h")

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
if(CHIP MATCHES "^atmega")
  set(CMAKE_C_COMPILER avr-gcc)
  # Older releases of avr-gcc take -g for another format, whose lines mbconform cannot read.
  set(CMAKE_C_FLAGS "-mmcu=${CHIP} -Os -gdwarf-2")
  set(port avr.c)
  set(pin PD2)
else()
  set(CMAKE_C_COMPILER arm-none-eabi-gcc)
  set(CMAKE_C_FLAGS "-mcpu=cortex-m3 -mthumb -Os -g")
  if(CHIP MATCHES "^stm32f4")
    string(APPEND CMAKE_C_FLAGS " -DSTM32F4")
  endif()
  set(link_options -nostartfiles --specs=nano.specs "-T${CMAKE_CURRENT_SOURCE_DIR}/stm32.ld")
  set(port stm32.c)
  set(pin PA1)
endif()
project(example_image LANGUAGES C)

add_executable(slave board.c ${port} ../slave.c ../requests.c)
target_include_directories(slave PRIVATE ..)
target_compile_definitions(slave PRIVATE PLANTED_BUG=${PLANTED_BUG})
target_link_options(slave PRIVATE ${link_options})

find_package(mbconform REQUIRED)
enable_testing()
mbconform_add_image_test(slave_conformance IMAGE slave CHIP ${CHIP} PROFILE generic
                         ARGS --baud 19200 --parity even --driver-pin ${pin}
                              --set holding=0-63 --set input=0-7 --set coils=0-47 --set discrete=0-15)
