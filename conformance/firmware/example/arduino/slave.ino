// A slave as an Arduino sketch. It knows nothing of mbconform, and needs no adapter.
#include "requests.h"

const uint8_t UNIT = 1;
const unsigned long BAUD = 19200;
const unsigned long CHARACTER_US = 11000000UL / BAUD + 1;
const uint8_t DRIVER_PIN = 2;

uint8_t frame[MAX_FRAME];
size_t frameLength = 0;
bool frameIsDamaged = false;
unsigned long lastByteAt = 0;

void setup() {
  Serial.begin(115200);
  Serial.println(F("Modbus is on Serial1"));
  Serial1.begin(BAUD, SERIAL_8E1);
  pinMode(DRIVER_PIN, OUTPUT);
  requests_init();
}

void loop() {
  if (Serial1.available() > 0) {
    takeByte();
  } else if (frameLength > 0 && micros() - lastByteAt >= CHARACTER_US * 7 / 2) {
    answer();
  }
}

void takeByte() {
  const unsigned long now = micros();
  // A byte comes at the end of its character, so that is part of the time since the last one.
  if (frameLength == MAX_FRAME || (frameLength > 0 && now - lastByteAt > CHARACTER_US * 5 / 2)) frameIsDamaged = true;
  const uint8_t value = Serial1.read();
  if (!frameIsDamaged) frame[frameLength++] = value;
  lastByteAt = now;
}

void answer() {
  uint8_t reply[MAX_FRAME];
  const size_t length = frameIsDamaged ? 0 : requests_serve_frame(UNIT, frame, frameLength, reply);
  frameLength = 0;
  frameIsDamaged = false;
  if (length == 0) return;
  digitalWrite(DRIVER_PIN, HIGH);
  Serial1.write(reply, length);
  Serial1.flush();
  digitalWrite(DRIVER_PIN, LOW);
}
