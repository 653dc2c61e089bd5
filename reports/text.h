#pragma once

#include <string>
#include <string_view>

#include "reports/record.h"

namespace mbconform {

// Valid UTF-8 that no terminal, XML or JSON reader takes for anything but text: control characters, direction
// overrides and invalid bytes become \xNN.
std::string printable(std::string_view text);

// The same, for text that has lines.
std::vector<std::string> printable_lines(std::string_view text);

// "01 06 00 00 ** ** ** **".
std::string hex_text(const RecordedBytes& bytes);
// In ASCII mode the characters, as ":0103...<CR><LF>"; otherwise hex.
std::string wire_text(const RecordedBytes& bytes, Mode mode);

// "12 ms", "1.5 s", "3 min 20 s".
std::string duration_text(Duration duration);

// "1200 requests: 0 wrong, 1 damaged, 0 unanswered; latency 50% 4 ms, ...".
std::string soak_text(const SoakFigures& figures);

// "unit 1, 9600 8E1". A capture has several units, and does not show its speed.
std::string line_text(const RunRecord& run);

// One word for a POSIX shell.
std::string shell_quoted(std::string_view word);

// How far a cause reaches beyond the result that shows it. Either is empty if there is nothing to add.
struct CauseReach {
  std::string functions;
  std::string checks;
};

// "a normal reply, after 2 ms".
std::string reply_text(const ExchangeRecord& exchange);
// "  label     text", or nothing if there is no text.
std::string labelled(std::string_view label, std::string_view text);
// The lines `sent`, `expected` and `received`.
std::string exchange_lines(const ExchangeRecord& exchange, Mode mode);

// A result's rule, source, message, exchanges and rerun command, on indented lines.
std::string explanation(const RunRecord& run, const CheckResult& result, const CauseReach& reach = {});
std::string rerun_command(const RunRecord& run, const CheckResult& result);

}  // namespace mbconform
