// Finds the serial ports, through libserialport.

#include <fmt/format.h>
#include <libserialport.h>

#include <system_error>

#include "conformance/link/port.h"

namespace mbconform {
namespace {

std::string description_of(sp_port* port) {
  std::string text;
  const auto add = [&](std::string_view label, const char* part) {
    if (part != nullptr && *part != '\0') text += fmt::format("{}{}{}", text.empty() ? "" : ", ", label, part);
  };
  int vendor = 0;
  int product = 0;
  if (sp_get_port_usb_vid_pid(port, &vendor, &product) != SP_OK) {
    add("", sp_get_port_description(port));
    return text;
  }
  add("USB ", fmt::format("{:04x}:{:04x}", vendor, product).c_str());
  add("", sp_get_port_usb_manufacturer(port));
  add("", sp_get_port_usb_product(port));
  add("serial number ", sp_get_port_usb_serial(port));
  add("also ", stable_name_of(sp_get_port_name(port)).c_str());
  return text;
}

}  // namespace

std::vector<PortListing> list_serial_ports() {
  sp_port** ports = nullptr;
  if (sp_list_ports(&ports) != SP_OK)
    throw LinkError{"cannot list the serial ports: " + std::generic_category().message(sp_last_error_code())};
  std::vector<PortListing> listings;
  for (sp_port** port = ports; *port != nullptr; ++port)
    listings.push_back({sp_get_port_name(*port), description_of(*port)});
  sp_free_port_list(ports);
  return listings;
}

}  // namespace mbconform
