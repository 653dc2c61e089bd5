#pragma once

#include "core/model/profile.h"

namespace mbconform {

// How a user names addresses: by a table and numbers, by references such as 40001, or by a profile's names.

// "holding", and other usual spellings such as "holding-registers" and "hr".
std::optional<Table> table_named(std::string_view word);

// The addresses of the profile's entry with that name. There may be several ranges, or none.
std::vector<Place> places_named(const Profile& profile, std::string_view name);
// Why that gave none, with the nearest name.
std::string unknown_place_message(const Profile& profile, std::string_view name);
// Empty if the profile gives the cell no name of its own.
std::string name_at(const Profile& profile, Cell cell);

// "40001" for holding register 0. An address above 9998 takes six digits.
std::string reference_text(Cell cell);
// The address that is meant, if the cell's own is a reference that was taken for one, such as 40001 for holding 0.
std::optional<Address> address_if_a_reference(Cell cell);

// From words such as `holding 0-9,20 temperature`. Throws an InputError.
std::vector<Place> parse_places(const Profile& profile, const std::vector<std::string>& words, bool are_references);

}  // namespace mbconform
