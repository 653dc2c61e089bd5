#pragma once

#include <map>
#include <set>
#include <utility>
#include <vector>

#include "conformance/engines/board/idle_detector.h"
#include "conformance/engines/protocol.h"

namespace mbconform {

// A chip's UART, as the line sees it.
class Uart {
 public:
  virtual ~Uart() = default;
  [[nodiscard]] virtual bool is_listening() const = 0;
  [[nodiscard]] virtual UartFormat format() const = 0;
  virtual void on_start_bit() {}
  // In the middle of its first stop bit.
  virtual void receive(std::uint8_t byte, LineError error) = 0;
};

// The processor and its peripherals.
class Machine {
 public:
  virtual ~Machine() = default;
  // Until the board says that it must pause.
  virtual void run() = 0;
  [[nodiscard]] virtual std::uint32_t pc() const = 0;
  [[nodiscard]] virtual double core_hz() const = 0;
  [[nodiscard]] virtual bool runs_on_its_crystal() const { return true; }
};

// What lies around a chip: its time, the serial line, and the record of what it does.
class Board {
 public:
  explicit Board(const EngineSetup& given);

  const EngineSetup setup;
  Timeline timeline;
  IdleDetector idle;

  [[nodiscard]] Picos now() const { return timeline.now; }
  [[nodiscard]] std::uint32_t pc() const { return machine_->pc(); }
  void attach(Machine& machine) { machine_ = &machine; }
  void attach(std::size_t peripheral, Uart& uart) { uarts_[static_cast<std::uint8_t>(peripheral)] = &uart; }

  // For the machine.
  [[nodiscard]] bool must_pause() const { return must_pause_; }
  void ring_due_alarms();
  // Skips whole turns of an idle loop, but not past `limit` or the next alarm.
  void skip_idle_turns(Picos turn, Picos limit = kNever);
  void stop(ChipStop::Kind kind, std::uint32_t pc, std::uint32_t address = 0);
  void stop(ChipStop::Kind kind) { stop(kind, pc()); }

  // For the peripherals.
  void transmit(const Uart& uart, std::uint8_t byte, Picos end);
  void note_overrun(const Uart& uart);
  void set_pins(std::size_t port, std::uint32_t driven_high);
  // The watchdog bites after that time, unless this is called again. kNever stops it.
  void feed_watchdog(Picos timeout);
  [[nodiscard]] bool has_a_watchdog() const { return watchdog_.due() != kNever; }
  std::function<void()> on_watchdog;  // A reset, unless the chip has something else.
  // `block` is the first address of the register's peripheral. `value` is empty for a write.
  void note_unmodelled(std::uint32_t block, std::uint32_t address, std::optional<std::uint32_t> value);
  // The firmware relies on a feature that the model of this peripheral lacks.
  void note_missing_feature(std::uint32_t address);

  // For the engine.
  EngineReport carry_out(const EngineOrder& order);
  std::vector<ChipEvent> take_events() { return std::exchange(events_, {}); }

 private:
  struct Character {
    std::uint8_t byte = 0;
    Picos start{};
    Picos end{};
    LineError error = LineError::kNone;
  };
  struct Poll {
    std::uint32_t value = 0;
    Picos first{};
    Picos last_executed{};
  };

  void note(ChipEvent::Kind kind, Picos end = {}, std::uint32_t address = 0);
  void run_until(Picos time);
  void send(const EngineOrder& order);
  void plan_reception();
  void go_on_receiving();
  void listen(Picos until, Picos slack, EngineReport& report);
  void describe_chip(EngineReport& report) const;

  Machine* machine_ = nullptr;
  std::map<std::uint8_t, Uart*> uarts_;
  Uart* wired_ = nullptr;
  std::deque<Character> incoming_;
  bool has_begun_a_character_ = false;
  std::deque<Character> outgoing_;
  bool pauses_at_a_character_ = false;
  bool must_pause_ = false;
  bool is_driver_high_ = false;
  std::optional<ChipStop> stop_;
  std::vector<ChipEvent> events_;
  Picos skipped_{};
  Picos fed_at_{-1};
  std::set<std::uint32_t> touched_;
  std::set<std::uint32_t> awaited_;
  std::map<std::uint32_t, std::map<std::uint32_t, Poll>> polls_;  // By block and address.
  Timeline::Alarm& pause_;
  Timeline::Alarm& reception_;
  Timeline::Alarm& watchdog_;
};

}  // namespace mbconform
