#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

// Any bytes, as text for an element or a quoted attribute.
std::string escaped(std::string_view text);

// frames.cpp: what was sent, expected and received, field by field.
std::string exchange_html(const ExchangeRecord& exchange, Mode mode);

// pictures.cpp: empty if there is nothing to draw.
std::string map_html(const RunRecord& run);
std::string response_times_html(const RunRecord& run);

// From report.css and report.js.
extern const std::string_view kReportStyle;
extern const std::string_view kReportScript;

}  // namespace mbconform
