// The register map and the response times. They are boxes placed by percentage, so that their text keeps its size.

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "core/pdu/describe.h"
#include "reports/html/parts.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostMapRows = 24;

using MapRows = std::map<std::size_t, std::vector<MapSpan>>;

// By first address. A row with nothing in it is left out.
MapRows map_rows(const std::vector<MapSpan>& spans, std::size_t width) {
  MapRows rows;
  for (const MapSpan& span : spans) {
    for (std::size_t first = span.range.first().value / width * width;
         first <= span.range.last().value && rows.size() <= kMostMapRows; first += width) {
      const AddressRange row = AddressRange::everything().slice(first, width);
      rows[first].push_back({span.table, span.range.overlap(row).value_or(row), span.coverage});
    }
  }
  return rows;
}

std::string table_html(Table table, const std::vector<MapSpan>& spans) {
  constexpr std::array kTitles{"Coils", "Discrete inputs", "Holding registers", "Input registers"};
  std::size_t width = 50;
  for (std::size_t step = 0; map_rows(spans, width).size() > kMostMapRows; ++step)
    width = step % 3 == 2 ? width * 5 / 2 : width * 2;
  std::array<std::size_t, kNames<Coverage>.size()> counts{};
  for (const MapSpan& span : spans) counts[static_cast<std::size_t>(span.coverage)] += span.range.count();
  std::string html = fmt::format(R"(<figure class="map"><figcaption><b>{}</b>)", kTitles[index_of(table)]);
  for (std::size_t kind = 0; kind < counts.size(); ++kind) {
    if (counts[kind] > 0)
      html += fmt::format(R"( <span><i class="{0}"></i>{1} {0}</span>)", kNames<Coverage>[kind], counts[kind]);
  }
  html += "</figcaption>";
  const auto share = [&](std::size_t count) { return 100.0 * static_cast<double>(count) / static_cast<double>(width); };
  for (const auto& [first, parts] : map_rows(spans, width)) {
    html += fmt::format(R"(<small>{}</small><div class="track">)", first);
    for (const MapSpan& part : parts) {
      html += fmt::format(R"(<i class="{0}" style="left:{1:.2f}%;width:{2:.2f}%" title="{3}: {0}"></i>)",
                          name_of(part.coverage), share(part.range.first().value - first), share(part.range.count()),
                          describe(part.range));
    }
    html += "</div>";
  }
  return html + "</figure>";
}

}  // namespace

std::string map_html(const RunRecord& run) {
  std::string html;
  for (const Table table : kWireTables) {
    std::vector<MapSpan> spans;
    std::copy_if(run.map.begin(), run.map.end(), std::back_inserter(spans),
                 [&](const MapSpan& span) { return span.table == table; });
    if (!spans.empty()) html += table_html(table, spans);
  }
  return html.empty() ? "" : R"(<h3>Register map</h3><div class="maps">)" + html + "</div>";
}

std::string response_times_html(const RunRecord& run) {
  if (run.response_times.empty()) return "";
  Duration slowest = run.reply_limit;
  for (const ResponseTimes& row : run.response_times) slowest = std::max(slowest, row.latencies.back());
  // The axis is logarithmic, from 0.1 ms.
  const auto decades = [](Duration time) { return std::log10(std::max(to_milliseconds(time), 0.1)) + 1; };
  const double all = decades(slowest) + 0.5;
  const auto place = [&](Duration time) { return 100 * decades(time) / all; };
  std::string html = fmt::format(
      R"(<h3>Response times</h3><p class="quiet">From the quickest to the slowest reply, with a dot at the median. The dashed line is the {}, {}.</p><figure class="times">)",
      run.limit_is_stated ? "stated limit" : "timeout", duration_text(run.reply_limit));
  for (const ResponseTimes& row : run.response_times) {
    const auto [quickest, median, nearly_all, last] = row.latencies;
    html += fmt::format(
        R"(<small>{}</small><div class="track" title="{} replies; median {}; 99% within {}"><i class="{}" style="left:{:.1f}%;width:{:.1f}%"></i><b style="left:{:.1f}%"></b><u style="left:{:.1f}%"></u></div><small>{}</small>)",
        escaped(row.function), row.count, duration_text(median), duration_text(nearly_all),
        run.limit_is_stated && last > run.reply_limit ? "failed" : "read", place(quickest),
        place(last) - place(quickest), place(median), place(run.reply_limit), duration_text(last));
  }
  html += R"(<small></small><div class="axis">)";
  for (Duration tick = 1ms; tick <= slowest && tick < 1h; tick *= 10)
    html += fmt::format(R"(<small style="left:{:.1f}%">{}</small>)", place(tick), duration_text(tick));
  return html + "</div><small>slowest</small></figure>";
}

}  // namespace mbconform
