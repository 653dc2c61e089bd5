// Functions 14h and 15h.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/agreement.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

using Groups = std::vector<FileGroup>;

// The registers of all groups, in order; nothing if the device refuses.
std::optional<Values> read_groups(Bench& bench, const Groups& groups) {
  const Response response = bench.session.ask(file_request(Function::kReadFile, groups));
  if (!response.is_served()) return std::nullopt;
  Values values;
  for (Cursor answered{response.pdu.view().subspan(2)}; !answered.at_end();) {
    const Bytes data = next_file_records(answered).data;
    for (std::size_t index = 0; index < data.size() / 2; ++index) values.push_back(word_at(data, index));
  }
  return values;
}

std::optional<std::uint16_t> find_file(Bench& bench, std::uint16_t length) {
  for (std::uint16_t file = 1; file <= std::min<std::uint16_t>(10, bench.profile.last_file); ++file) {
    if (read_groups(bench, {{.file = file, .length = length}})) return file;
  }
  return std::nullopt;
}

std::uint16_t require_file(Bench& bench, std::uint16_t length) {
  const auto file = find_file(bench, length);
  if (!file) throw CheckSkipped{fmt::format("none of files 1 to 10 has {} records", length)};
  return *file;
}

void groups_agree(Bench& bench, Function /*function*/) {
  constexpr std::uint16_t kLength = 8;
  const std::uint16_t file = require_file(bench, kLength);
  const View whole{"one group", [&] { return read_groups(bench, {{.file = file, .length = kLength}}); }};
  const View parts{"three groups", [&] {
                     auto values = read_groups(bench, {{.file = file, .record = 5, .length = 3},
                                                       {.file = file, .length = 1},
                                                       {.file = file, .record = 1, .length = 4}});
                     if (values) {
                       std::rotate(values->begin(), values->begin() + 3, values->end());
                     } else {
                       bench.report("three groups are refused, though the same records are served as one",
                                    Proof::kSeenOnce);
                     }
                     return values;
                   }};
  expect_agreement(
      bench, [&](std::size_t record) { return fmt::format("record {} of file {}", record, file); }, whole, parts);
}

void read_sizes(Bench& bench, Function /*function*/) {
  const std::uint16_t file = find_file(bench, 1).value_or(1);
  for (const std::uint16_t length : std::to_array<std::uint16_t>({121, 122, 124, 125, 0x0101, 0})) {
    bench.session.ask(file_request(Function::kReadFile, {.file = file, .length = length}));
  }
  read_groups(bench, Groups(35, {.file = file, .length = 1}));
  read_groups(bench, Groups(3, {.file = file, .length = 50}));
}

// Nobody says where a file ends, but every way of asking must find the same end.
void file_ends(Bench& bench, Function /*function*/) {
  const std::uint16_t first_file = require_file(bench, 2);
  const auto has = [&](std::uint16_t file, unsigned record, std::uint16_t length) {
    return read_groups(bench, {{.file = file, .record = static_cast<std::uint16_t>(record), .length = length}})
        .has_value();
  };
  std::uint16_t file = first_file;
  while (file < std::min<std::uint16_t>(10, bench.profile.last_file) && has(static_cast<std::uint16_t>(file + 1), 0, 2))
    ++file;
  unsigned last = 1;
  for (unsigned beyond = kRecordsPerFile; beyond - last > 1;) {
    const unsigned middle = (last + beyond) / 2;
    (has(file, middle, 1) ? last : beyond) = middle;
  }
  if (has(file, last, 2)) {
    bench.report(
        fmt::format("record {} of file {} is refused by itself, but served after the one before it", last + 1, file),
        Proof::kDoubt);
  }
  if (has(file, last - 1, 1) && !has(file, last - 1, 2)) {
    bench.report(fmt::format("records {} and {} of file {} are served singly, but not together", last - 1, last, file),
                 Proof::kDoubt);
  }
  if (bench.profile.files_are_full && file > first_file && !has(first_file, kRecordsPerFile - 1, 1)) {
    bench.report(fmt::format("file {} is not full, though file {} exists", first_file, file), Proof::kDoubt,
                 Severity::kWarn);
  }
}

// Each is a good group with one thing wrong.
Groups bad_groups(const Profile& profile, FileGroup good) {
  Groups groups(5, good);
  groups[0].reference_type = 5;
  groups[1].file = 0;
  groups[2].record = kRecordsPerFile;
  groups[3].record = kRecordsPerFile - 1;
  groups[4].record = 0x8000;
  if (profile.last_file < 0xFFFF) {
    groups.emplace_back(good).file = static_cast<std::uint16_t>(profile.last_file + 1);
    groups.emplace_back(good).file = static_cast<std::uint16_t>(good.file + 0x100);
  }
  return groups;
}

void bad_reads(Bench& bench, Function function) {
  const FileGroup good{.file = find_file(bench, 2).value_or(1), .length = 2};
  for (const FileGroup& bad : bad_groups(bench.profile, good)) {
    bench.session.ask(file_request(function, bad));
    bench.session.ask(file_request(function, Groups{good, bad}));
  }
}

void bad_byte_count(Bench& bench, Function function) {
  Pdu group;
  append_file_group(group, {.file = find_file(bench, 1).value_or(1), .length = 1});
  group.byte(0);
  for (const std::size_t length : {0U, 6U, 8U})
    bench.session.ask(encode(Request{function, FileAccess{group.view().first(length)}}));
}

void expect_records(Bench& bench, std::uint16_t file, const Values& due, std::string_view after) {
  const auto values = read_groups(bench, {{.file = file, .length = static_cast<std::uint16_t>(due.size())}});
  if (values != due) {
    bench.report(fmt::format("after {}, the first {} records of file {} are wrong", after, due.size(), file),
                 Proof::kDoubt);
  }
}

void writes(Bench& bench, Function function) {
  require_function(bench, Function::kReadFile);
  const std::uint16_t file = require_file(bench, 8);
  const Values original = read_groups(bench, {{.file = file, .length = 8}}).value_or(Values(8));
  Values due = original;
  for (const std::size_t record : {1U, 2U, 5U}) due[record] = static_cast<std::uint16_t>(~due[record] ^ record);
  const Pdu data = pack_items(Table::kHolding, due);
  const FileGroup first{.file = file, .record = 1, .length = 2, .data = data.view().subspan(2, 4)};
  for (const FileGroup& bad : bad_groups(bench.profile, first)) {
    bench.session.ask(file_request(function, Groups{first, bad}));
    expect_records(bench, file, original, "a refused write");
  }
  bench.session.ask(file_request(function, first).truncate(5));
  const Groups both{first, {.file = file, .record = 5, .length = 1, .data = data.view().subspan(10, 2)}};
  if (!bench.session.ask(file_request(function, both)).is_served())
    throw CheckSkipped{"the device's files are read-only"};
  expect_records(bench, file, due, "a write of two groups");

  const Pdu old_data = pack_items(Table::kHolding, original);
  const Pdu put_back = file_request(function, {.file = file, .length = 8, .data = old_data});
  bench.session.broadcast(put_back, kBroadcastIsSilent);
  if (bench.profile.spec(function).broadcast == BroadcastUse::kIgnored)
    expect_records(bench, file, due, "a broadcast, which it must ignore");
  bench.session.ask(put_back);
}

void write_sizes(Bench& bench, Function function) {
  constexpr std::uint16_t kUndisputed = 119;
  require_function(bench, Function::kReadFile);
  const std::uint16_t file = require_file(bench, kUndisputed);
  Pdu data = pack_items(Table::kHolding,
                        read_groups(bench, {{.file = file, .length = kUndisputed}}).value_or(Values(kUndisputed)));
  const auto write = [&](std::uint16_t length) {
    return file_request(function, {.file = file, .length = length, .data = data.view().first(std::size_t{2} * length)});
  };
  if (!bench.session.ask(write(1)).is_served()) throw CheckSkipped{"the device's files are read-only"};
  if (!bench.session.ask(write(kUndisputed)).is_served())
    bench.report("a write of 119 records, which fits a frame, is refused", Proof::kSeenOnce);
  bench.session.ask(write(1).byte(0x01));
  data.fill(6, 0);
  bench.session.ask(write(kUndisputed + 3));
}

}  // namespace

void add_file_checks(const Profile& profile, Checks& checks) {
  const FunctionChecks reads{profile, Function::kReadFile, checks};
  reads.add("groups", groups_agree);
  reads.add("sizes", Situation::kFileOversize, read_sizes);
  reads.add("ends",
            {"A group is served if all of its records exist, and not otherwise.",
             profile.spec(Function::kReadFile).rule.source},
            file_ends);
  reads.add("bad-references", Situation::kFileReference, bad_reads);
  reads.add("byte-count", Situation::kByteCount, bad_byte_count);
  const FunctionChecks stores{profile, Function::kWriteFile, checks};
  stores.add("read-back", writes);
  stores.add("sizes", write_sizes);
}

}  // namespace mbconform
