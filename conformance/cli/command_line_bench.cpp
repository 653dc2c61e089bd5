#include "conformance/cli/command_line.h"
#include "conformance/cli/options.h"

namespace mbconform {

void define_read(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  ReadOptions& read = arguments.read;
  command
      .add_option("what", arguments.words,
                  "A table (coils, discrete, holding or input) and addresses in it, or names from the profile")
      ->type_name("TABLE RANGES|NAME")
      ->required();
  options.choice("--as", "What the registers hold (default: the profile's type, or u16)", kNames<ValueType>.size(),
                 read.type);
  options.choice("--word-order",
                 "Which half of a 32- or 64-bit number comes first (default: the profile's, or high-first)",
                 kNames<WordOrder>.size(), read.order);
  command.add_flag("--swap-bytes", read.swaps_bytes, "Each register has its low byte first");
  command.add_flag("--references", arguments.references,
                   "The numbers are references such as 40001, not zero-based addresses");
  options.text("--every", "MS", "Read again at this interval until Ctrl-C, and mark what changes",
               [&read](const std::string& value) {
                 read.every = std::chrono::milliseconds{option_number("--every", value, 1, 86'400'000, "MS")};
               });
  options.number("--count", "N", "With --every: stop after reading this many times", 1U, 0xFFFFFFFFU, read.rounds);
  options.json("the values");
  options.profile("The device's profile, for its names, types, scales and units (default: generic)");
  options.targets(Options::Targets::kAll);
  options.permissions();
  command.footer(
      "Examples:\n"
      "  mbconform read holding 0-9 --port /dev/ttyUSB0 --baud 9600 --unit 17\n"
      "  mbconform read input 100-103 --as f32 --word-order low-first --tcp 192.0.2.7:502\n"
      "  mbconform read 40001-40010 --references --every 500 --config bench.toml\n"
      "  mbconform read temperatures --profile pego-plusr-dl3 --port /dev/ttyUSB0\n\n"
      "Exit status: 0 all was read, 1 an exception or a bad reply, 2 wrong usage, 3 no reply, 130 interrupted.");
}

void define_send(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  command
      .add_option("pdu", arguments.words, "The function code and its data in hex, without the unit and the checksum")
      ->type_name("PDU")
      ->required();
  command.add_flag("--raw", arguments.raw,
                   "Send exactly these bytes. They must include the unit and the checksum, or the Modbus TCP header");
  command.add_flag("--keep", arguments.keep, "Keep what the frame changes, instead of putting the old values back");
  options.json("the result");
  options.profile("The profile that judges the reply (default: generic)");
  options.targets(Options::Targets::kAll);
  options.permissions();
  options.judging();
  command.footer(
      fmt::format("Examples:\n"
                  "  mbconform send 03 006B 0003 --port /dev/ttyUSB0 --unit 17\n"
                  "  mbconform send 06 000A 002A --tcp 192.0.2.7:502 --allow write --set scratch_holding=0-19 --keep\n"
                  "  mbconform send --raw 01 03 00 00 00 01 84 0B --port /dev/ttyUSB0{}",
                  kExitStatuses));
}

void define_scan(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.choose_a_target(Options::Targets::kReal);
  command.get_option("--port")->description("The serial port to search");
  command.get_option("--tcp")->description("The Modbus TCP server or gateway whose units to list");
  command.get_option("--rtu-over-tcp")->description("The serial device server whose units to list");
  command.get_option("--unit")->description("Try only this unit (default: all)");
  command.get_option("--baud")->description("Try only this speed (default: 1200 to 115200)");
  command.get_option("--parity")->description("Try only this parity (default: all three)");
  command.get_option("--mode")->description("Try only this framing (default: both)");
  command.add_flag("--all", arguments.all, "On a serial port: list every device of the bus, not only the first")
      ->excludes("--unit");
  options.number("--timeout", "MS", "How long each try waits (default: 100)", 1, 600'000, arguments.timeout_ms);
  options.texts("--set", "KEY=VALUE", "avoid_holding=0, if the device must not be asked for holding register 0",
                arguments.settings);
  command.footer(
      "It sends only reads. It tries only the settings that you do not give.\n\nExamples:\n"
      "  mbconform scan --port /dev/ttyUSB0\n  mbconform scan --port /dev/ttyUSB0 --baud 9600 --all\n  mbconform scan "
      "--tcp 192.0.2.7:502");
}

void define_decode(CLI::App& command, Arguments& arguments) {
  command
      .add_option("frame", arguments.words, "An RTU or Modbus TCP frame in hex, or an ASCII frame from its colon on")
      ->type_name("HEX")
      ->required();
  Options{command, arguments}.mode(kNames<Mode>.size())->description("The framing (default: found out from the bytes)");
  command.footer(
      "Examples:\n  mbconform decode 11 03 00 6B 00 03 76 87\n  mbconform decode 00 01 00 00 00 06 11 03 00 6B 00 03\n"
      "  mbconform decode :0A810273\n\n"
      "Exit status: 0 a correct frame, 1 a bad checksum or header, or a malformed frame, 2 not hex.");
}

}  // namespace mbconform
