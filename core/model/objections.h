#pragma once

#include "core/model/decision.h"

namespace mbconform {

// Goes through one request and collects everything that is, or may be, wrong with it. Only decide() uses it.
class Objector {
 public:
  Objector(const Profile& profile, const DeviceState& state, const Request& request)
      : profile_{profile}, state_{state}, request_{request}, spec_{profile.spec(request.function)} {}

  void examine();
  void object(Situation situation, Truth applies = Truth::kYes, std::optional<Cell> cell = {},
              std::optional<GateIndex> gate = {});

  Decision decision;

 private:
  enum class Use : std::uint8_t { kRead, kWrite };

  // objections_data.cpp
  void examine_read(Extent extent);
  void examine_write(const WriteSingle& write);
  void examine_write(const WriteMultiple& write, std::uint16_t limit, std::uint16_t standard_limit);
  void examine_quantity(std::uint16_t quantity, std::uint16_t limit, std::uint16_t standard_limit);
  void examine_addresses(Table table, Extent extent, Use use);
  void examine_gates(const std::vector<GateIndex>& gates, Cell cell);
  void examine_writing(const Entry& entry, Table table, AddressRange part, Address start);
  void examine_value(const Entry& entry, Cell cell, std::optional<std::uint16_t> raw);
  [[nodiscard]] Table table() const { return facts_of(request_.function).table.value_or(Table::kHolding); }

  // objections_services.cpp
  void examine_call(const SubFunctionCall& call);
  void examine_files(const FileAccess& access);
  void examine_file_group(const FileGroup& group);
  void examine_fifo(Address pointer);
  void examine_identification(const ReadIdentification& read);

  const Profile& profile_;
  const DeviceState& state_;
  const Request& request_;
  const FunctionSpec& spec_;
};

constexpr Truth negation(Truth truth) { return truth == Truth::kMaybe ? Truth::kMaybe : truth_of(truth == Truth::kNo); }

}  // namespace mbconform
