#pragma once

#include "core/framing/frame.h"
#include "core/framing/mbap.h"

namespace mbconform {

// A frame that has been taken apart, whether or not it is sound.
struct OpenedFrame {
  Unit unit;
  ByteString pdu;                    // It has at least a function code.
  std::optional<MbapHeader> header;  // Over Modbus TCP.
  std::string check;                 // What became of the checksum or the header, in words.
  bool is_sound = true;
};

// Nothing if the bytes hold no unit and function code. An ASCII frame may lack its CR LF, and is then not sound.
std::optional<OpenedFrame> open_frame(Bytes wire, Mode mode);

}  // namespace mbconform
