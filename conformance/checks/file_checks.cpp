// Functions 14h and 15h.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/agreement.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

using Groups = std::vector<FileGroup>;

// The registers of all groups, in order; nothing if the device refuses.
std::optional<Values> read_groups(CheckContext& context, const Groups& groups) {
  const Response response = context.session.ask(file_request(Function::kReadFile, groups));
  if (!response.is_served()) return std::nullopt;
  Values values;
  for (Cursor answered{response.pdu.view().subspan(2)}; !answered.at_end();) {
    const Bytes data = next_file_records(answered).data;
    for (std::size_t index = 0; index < data.size() / 2; ++index) values.push_back(word_at(data, index));
  }
  return values;
}

std::optional<std::uint16_t> find_file(CheckContext& context, std::uint16_t length) {
  for (std::uint16_t file = 1; file <= std::min<std::uint16_t>(10, context.profile.last_file); ++file) {
    // A file whose reply is faulty is there all the same.
    bool is_there = true;
    context.step([&] { is_there = read_groups(context, {{.file = file, .length = length}}).has_value(); });
    if (is_there) return file;
  }
  return std::nullopt;
}

std::uint16_t require_file(CheckContext& context, std::uint16_t length) {
  const auto file = find_file(context, length);
  if (!file) throw CheckSkipped{fmt::format("none of files 1 to 10 has {} records", length)};
  return *file;
}

void groups_agree(CheckContext& context, Function /*function*/) {
  constexpr std::uint16_t kLength = 8;
  const std::uint16_t file = require_file(context, kLength);
  const View whole{"one group", [&] { return read_groups(context, {{.file = file, .length = kLength}}); }};
  const View parts{"three groups", [&] {
                     auto values = read_groups(context, {{.file = file, .record = 5, .length = 3},
                                                         {.file = file, .length = 1},
                                                         {.file = file, .record = 1, .length = 4}});
                     if (values) {
                       std::rotate(values->begin(), values->begin() + 3, values->end());
                     } else {
                       context.report("three groups are refused, though the same records are served as one",
                                      Attribution::kDevice);
                     }
                     return values;
                   }};
  context.step([&] {
    expect_agreement(
        context, [&](std::size_t record) { return fmt::format("record {} of file {}", record, file); }, whole, parts);
  });
  // If a reply to one group is faulty, that has kept several from being asked for.
  if (context.has_gone_past_a_failure())
    context.ask_as_a_step(file_request(Function::kReadFile, Groups(3, {.file = file, .length = 2})));
}

void read_sizes(CheckContext& context, Function /*function*/) {
  const std::uint16_t file = find_file(context, 1).value_or(1);
  for (const std::uint16_t length : std::to_array<std::uint16_t>({121, 122, 124, 125, 127, 0x0101, 0})) {
    context.ask_as_a_step(file_request(Function::kReadFile, {.file = file, .length = length}));
  }
  for (const auto& [count, length] : {std::pair<std::size_t, std::uint16_t>{35, 1}, {3, 50}, {35, 124}})
    context.ask_as_a_step(file_request(Function::kReadFile, Groups(count, {.file = file, .length = length})));
}

// Nobody says where a file ends, but every way of asking must find the same end.
void file_ends(CheckContext& context, Function /*function*/) {
  const std::uint16_t first_file = require_file(context, 2);
  const auto has = [&](std::uint16_t file, unsigned record, std::uint16_t length) {
    return read_groups(context, {{.file = file, .record = static_cast<std::uint16_t>(record), .length = length}})
        .has_value();
  };
  std::uint16_t file = first_file;
  while (file < std::min<std::uint16_t>(10, context.profile.last_file) &&
         has(static_cast<std::uint16_t>(file + 1), 0, 2))
    ++file;
  unsigned last = 1;
  for (unsigned beyond = kRecordsPerFile; beyond - last > 1;) {
    const unsigned middle = (last + beyond) / 2;
    (has(file, middle, 1) ? last : beyond) = middle;
  }
  if (has(file, last, 2)) {
    Violation violation = context.own_violation(
        fmt::format("record {} of file {} is refused by itself, but served after the one before it", last + 1, file),
        Attribution::kDeviceOrChance);
    violation.stimulus.request = RequestTraits{.function = Function::kReadFile, .doubts = kOutsideTheMap};
    context.session.raise(std::move(violation));
  }
  if (has(file, last - 1, 1) && !has(file, last - 1, 2)) {
    context.report(
        fmt::format("records {} and {} of file {} are served singly, but not together", last - 1, last, file),
        Attribution::kDeviceOrChance);
  }
  if (context.profile.files_are_full && file > first_file && !has(first_file, kRecordsPerFile - 1, 1)) {
    context.report(fmt::format("file {} is not full, though file {} exists", first_file, file),
                   Attribution::kDeviceOrChance, Severity::kWarn);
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

void bad_reads(CheckContext& context, Function function) {
  const FileGroup good{.file = find_file(context, 2).value_or(1), .length = 2};
  for (const FileGroup& bad : bad_groups(context.profile, good)) {
    context.ask_as_a_step(file_request(function, bad));
    context.ask_as_a_step(file_request(function, Groups{good, bad}));
  }
}

void bad_byte_count(CheckContext& context, Function function) {
  Pdu group;
  append_file_group(group, {.file = find_file(context, 1).value_or(1), .length = 1});
  group.byte(0);
  for (const std::size_t length : {0U, 6U, 8U})
    context.ask_as_a_step(encode(Request{function, FileAccess{group.view().first(length)}}));
}

void expect_records(CheckContext& context, std::uint16_t file, const Values& due, std::string_view after) {
  const auto values = read_groups(context, {{.file = file, .length = static_cast<std::uint16_t>(due.size())}});
  if (values != due) {
    context.report(fmt::format("after {}, the first {} records of file {} are wrong", after, due.size(), file),
                   Attribution::kDeviceOrChance);
  }
}

void writes(CheckContext& context, Function function) {
  require_function(context, Function::kReadFile);
  const std::uint16_t file = require_file(context, 8);
  const Values original = read_groups(context, {{.file = file, .length = 8}}).value_or(Values(8));
  Values due = original;
  for (const std::size_t record : {1U, 2U, 5U}) due[record] = static_cast<std::uint16_t>(~due[record] ^ record);
  const Pdu data = pack_items(Table::kHolding, due);
  const FileGroup first{.file = file, .record = 1, .length = 2, .data = data.view().subspan(2, 4)};
  const Pdu old_data = pack_items(Table::kHolding, original);
  const Pdu put_back = file_request(function, {.file = file, .length = 8, .data = old_data});
  Values held = original;
  for (const FileGroup& bad : bad_groups(context.profile, first)) {
    if (context.ask_as_a_step(file_request(function, Groups{first, bad})).answer.is_refusal())
      context.step([&] { expect_records(context, file, held, "a refused write"); });
    if (context.has_gone_past_a_failure()) held = read_groups(context, {{.file = file, .length = 8}}).value_or(held);
  }
  if (held != original) context.session.ask(put_back);
  context.ask_as_a_step(file_request(function, first).truncate(5));
  const Groups both{first, {.file = file, .record = 5, .length = 1, .data = data.view().subspan(10, 2)}};
  if (!context.session.ask(file_request(function, both)).is_served())
    throw CheckSkipped{"the device's files are read-only"};
  expect_records(context, file, due, "a write of two groups");

  context.session.broadcast(put_back, kBroadcastIsSilent);
  if (context.profile.spec(function).broadcast == BroadcastUse::kIgnored)
    expect_records(context, file, due, "a broadcast, which it must ignore");
  context.session.ask(put_back);
}

void write_sizes(CheckContext& context, Function function) {
  constexpr std::uint16_t kUndisputed = 119;
  require_function(context, Function::kReadFile);
  const std::uint16_t file = require_file(context, kUndisputed);
  Pdu data = pack_items(Table::kHolding,
                        read_groups(context, {{.file = file, .length = kUndisputed}}).value_or(Values(kUndisputed)));
  const auto write = [&](std::uint16_t length) {
    return file_request(function, {.file = file, .length = length, .data = data.view().first(std::size_t{2} * length)});
  };
  if (!context.session.ask(write(1)).is_served()) throw CheckSkipped{"the device's files are read-only"};
  if (!context.session.ask(write(kUndisputed)).is_served())
    context.report("a write of 119 records, which fits a frame, is refused", Attribution::kDevice);
  context.ask_as_a_step(write(1).byte(0x01));
  data.fill(6, 0);
  context.session.ask(write(kUndisputed + 3));
}

}  // namespace

void add_file_checks(const Profile& profile, Checks& checks) {
  const FunctionChecks reads{profile, Function::kReadFile, checks};
  reads.add("groups", groups_agree);
  reads.add("sizes", Situation::kFileOversize, read_sizes);
  if (profile.may_support(Function::kReadFile)) checks.back().revision = kRevisionWithCauses;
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
