#include "conformance/link/terminal.h"

#include <gmock/gmock.h>
#include <poll.h>
#include <termios.h>

#include <numeric>

#include "conformance/link/port.h"
#include "conformance/link/terminal_speed.h"

namespace mbconform {
namespace {

// A pseudo-terminal, held open so that it keeps its settings as a serial port does.
class UsedTerminal : public testing::Test {
 protected:
  template <class Change>
  void leave_with(Change change) {
    termios settings = current();
    change(settings);
    tcsetattr(held.number(), TCSANOW, &settings);
  }
  [[nodiscard]] termios current() const {
    termios settings{};
    tcgetattr(held.number(), &settings);
    return settings;
  }
  static ByteString carried(Port& from, Port& to, Bytes bytes) {
    from.send(bytes, LineError::kNone);
    WireBytes received;
    while (received.size() < bytes.size() && to.receive(received, to.now() + 20s)) {
    }
    return copy_of(received);
  }

  NewPseudoTerminal far_end = make_pseudo_terminal({});
  Descriptor held = open_terminal(far_end.path);
};

TEST_F(UsedTerminal, CarriesEveryByteWhateverTheLastProgramLeft) {
  leave_with([](termios& settings) {
    settings.c_iflag = IXON | IXOFF | IXANY | ISTRIP | INLCR | IGNCR | IUCLC | PARMRK | INPCK;
    settings.c_oflag = OPOST | ONLCR | OLCUC;
    settings.c_lflag = ICANON | ECHO | ISIG | IEXTEN;
    settings.c_cflag |= CRTSCTS | CSTOPB;
    settings.c_cc[VMIN] = 200;
  });
  tcflow(held.number(), TCOOFF);
  const std::unique_ptr<Port> port = open_port(far_end.path, {{.baud = 9600}});

  ByteString every_byte(256);
  std::iota(every_byte.begin(), every_byte.end(), 0);
  EXPECT_EQ(carried(*far_end.port, *port, every_byte), every_byte);
  EXPECT_EQ(carried(*port, *far_end.port, every_byte), every_byte);
  const ByteString one_byte{0x13};
  EXPECT_EQ(carried(*far_end.port, *port, one_byte), one_byte);
  const termios settings = current();
  EXPECT_EQ(settings.c_cflag & CRTSCTS, 0U);
  EXPECT_EQ(settings.c_iflag, 0U);
  EXPECT_EQ(cfgetospeed(&settings), speed_t{B9600});
}

TEST_F(UsedTerminal, NamesTheSettingThatItsDriverDrops) {
  const auto not_taken = [&](LineSettings line) {
    set_terminal(held, far_end.path, line, Medium::kSerialPort);
    return line_setting_not_taken(held, line);
  };
  EXPECT_EQ(not_taken({.baud = 9600, .parity = Parity::kNone, .stop_bits = 2}), "");
  EXPECT_EQ(not_taken({.baud = 9600, .parity = Parity::kEven}), "parity");
  EXPECT_EQ(not_taken({.baud = 9600, .parity = Parity::kNone, .mode = Mode::kAscii}), "number of data bits");
  EXPECT_EQ(line_setting_not_taken(held, {.baud = 9600, .parity = Parity::kNone, .stop_bits = 2}),
            "number of stop bits");
}

TEST_F(UsedTerminal, TakesASpeedThatHasNoConstant) {
  if (!speed_of(held.number())) GTEST_SKIP() << "this emulator has no speeds as numbers";
  set_terminal(held, far_end.path, {.baud = 14400, .parity = Parity::kNone}, Medium::kSerialPort);
  EXPECT_EQ(speed_of(held.number()), 14400);
  EXPECT_EQ(line_setting_not_taken(held, {.baud = 14500, .parity = Parity::kNone}), "");
  EXPECT_EQ(line_setting_not_taken(held, {.baud = 15000, .parity = Parity::kNone}), "speed");
  set_terminal(held, far_end.path, {.baud = 9600, .parity = Parity::kNone}, Medium::kSerialPort);
  EXPECT_EQ(speed_of(held.number()), 9600);
}

TEST_F(UsedTerminal, IsRefusedIfFlowControlStaysOn) {
  leave_with([](termios& settings) { settings.c_cflag |= CRTSCTS; });
  EXPECT_THAT([&] { require_raw(held, far_end.path); },
              testing::ThrowsMessage<LinkError>(testing::HasSubstr("RTS/CTS flow control")));
}

TEST(Port, AnotherKindOfDeviceIsRefused) {
  EXPECT_THAT([] { open_port("/dev/null", {}); },
              testing::ThrowsMessage<LinkError>(testing::HasSubstr("not a serial port")));
}

}  // namespace
}  // namespace mbconform
