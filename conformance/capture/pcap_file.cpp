#include <pcap/pcap.h>

#include <array>
#include <memory>

#include "conformance/capture/packet_file.h"

namespace mbconform {

std::string read_pcap(std::FILE* file, const OnPacket& on_packet) {
  const std::string prefix = "libpcap says: ";
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> capture{pcap_fopen_offline(file, error.data()), pcap_close};
  if (!capture) {
    static_cast<void>(std::fclose(file));
    return prefix + error.data();
  }
  const int link_type = pcap_datalink(capture.get());
  pcap_pkthdr* header = nullptr;
  const u_char* data = nullptr;
  int status = 0;
  while ((status = pcap_next_ex(capture.get(), &header, &data)) == 1) {
    on_packet({link_type,
               {data, header->caplen},
               1s * (header->ts.tv_sec & 0xFFFFFFFF) + 1us * (header->ts.tv_usec & 0xFFFFF)});
  }
  return status == PCAP_ERROR ? prefix + pcap_geterr(capture.get()) : "";
}

}  // namespace mbconform
