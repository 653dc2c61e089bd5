// mbconform-avr: simavr's core, one instruction at a time, among our own peripherals.

#include <sim_avr.h>
#include <sim_core.h>

#include <cstdlib>
#include <cstring>

#include "conformance/engines/avr/avr_bus.h"
#include "conformance/engines/avr/avr_opcodes.h"
#include "conformance/engines/board/serve.h"

namespace mbconform {
namespace {

class AvrMachine final : public Machine {
 public:
  AvrMachine(Board& board, avr_t& avr, const std::vector<std::uint8_t>& flash)
      : board_{board},
        chip_{board.setup.chip},
        avr_{avr},
        bus_{board},
        cycle_{bus_.cycle()},
        kept_(chip_.ram[0].end()) {
    avr.frequency = chip_.clock_hz;
    avr.vcc = avr.avcc = avr.aref = 5000;
    // simavr reports an access beyond the RAM, and then makes it.
    std::copy_n(avr.data, avr.ramend + 1, data_.begin());
    avr.data = data_.data();
    avr.ramend = 0xFFFF;
    std::copy_n(flash.begin(), std::min<std::size_t>(flash.size(), avr.flashend + 1), avr.flash);
    for (std::uint32_t address = 0; address < chip_.flash.size; address += 2)
      duties_.push_back(board.setup.code.contains(address) ? duty_of(word_at(address)) : AvrDuty::kOutsideTheImage);
    for (std::size_t index = 0; index < chip_.peripheral_count; ++index) add_peripheral(index);
    for (auto& [address, own] : bus_.registers) connect(address, own);
  }

  void run() override {
    while (!board_.must_pause()) {
      if (board_.now() >= board_.timeline.next_due()) {
        board_.ring_due_alarms();
      } else if (is_asleep_) {
        sleep();
      } else {
        step();
      }
    }
  }

  [[nodiscard]] std::uint32_t pc() const override { return last_pc_; }
  [[nodiscard]] double core_hz() const override { return chip_.clock_hz; }

  void keep_state() {
    std::memcpy(kept_.data(), avr_.data, kept_.size());
    std::memcpy(kept_flags_.data(), avr_.sreg, kept_flags_.size());
  }
  [[nodiscard]] bool has_kept_state() const {
    return std::memcmp(kept_.data(), avr_.data, kept_.size()) == 0 &&
           std::memcmp(kept_flags_.data(), avr_.sreg, kept_flags_.size()) == 0;
  }

 private:
  struct Connection {
    AvrMachine* machine;
    AvrBus::Register* own;
  };

  [[nodiscard]] unsigned word_at(std::uint32_t address) const {
    return avr_.flash[address] + 256U * avr_.flash[address + 1];
  }
  [[nodiscard]] unsigned stack_pointer() const { return avr_.data[R_SPL] + 256U * avr_.data[R_SPH]; }

  void add_peripheral(std::size_t index) {
    const PeripheralSpec& spec = chip_.peripherals[index];
    if (spec.model == PeripheralModel::kUart) return peripherals_.push_back(make_avr_uart(bus_, index));
    if (spec.model == PeripheralModel::kTimer) return peripherals_.push_back(make_avr_timer(bus_, index));
    if (spec.model == PeripheralModel::kGpio) return peripherals_.push_back(make_avr_port(bus_, index));
    if (spec.model == PeripheralModel::kWatchdog) return peripherals_.push_back(make_avr_watchdog(bus_, index));
    for (std::uint32_t address = spec.registers.start; address < spec.registers.end(); ++address) watch(spec, address);
  }

  // simavr goes on serving the register, but nothing is wired to its peripheral.
  void watch(const PeripheralSpec& spec, std::uint32_t address) {
    if (address < 32 || address >= 32 + MAX_IOs) return;
    const auto theirs = avr_.io[AVR_DATA_TO_IO(address)];
    const auto place = static_cast<avr_io_addr_t>(address);
    const auto read = [=, this, &spec] {
      const std::uint8_t value = theirs.r.c != nullptr ? theirs.r.c(&avr_, place, theirs.r.param) : avr_.data[place];
      // While simavr has something under way, such as a write to the EEPROM, a wait will end.
      board_.note_unmodelled(spec.registers.start, address,
                             avr_.cycle_timers.timer != nullptr ? std::nullopt : std::optional<std::uint32_t>{value});
      return value;
    };
    const auto write = [=, this, &spec](std::uint8_t value, std::uint8_t) {
      theirs.w.c != nullptr ? theirs.w.c(&avr_, place, value, theirs.w.param)
                            : static_cast<void>(avr_.data[place] = value);
      board_.note_unmodelled(spec.registers.start, address, std::nullopt);
      board_.idle.disturb();
    };
    bus_.registers[address] = {read, write};
  }

  void connect(std::uint32_t address, AvrBus::Register& own) {
    if (address < 32 || address >= 32 + MAX_IOs) return;
    auto& io = avr_.io[AVR_DATA_TO_IO(address)];
    io.r.param = io.w.param = &connections_.emplace_back(Connection{this, &own});
    io.r.c = [](avr_t*, avr_io_addr_t, void* param) {
      const Connection& connection = *static_cast<Connection*>(param);
      return connection.own->read();
    };
    io.w.c = [](avr_t* avr, avr_io_addr_t, std::uint8_t value, void* param) {
      const Connection& connection = *static_cast<Connection*>(param);
      connection.own->write(value, bits_named_by(connection.machine->word_at(avr->pc)));
    };
  }

  [[nodiscard]] Picos simavrs_next_event() const {
    return avr_.cycle_timers.timer == nullptr ? kNever
                                              : cycle_ * static_cast<std::int64_t>(avr_.cycle_timers.timer->when);
  }

  void follow_the_board() { avr_.cycle = static_cast<avr_cycle_count_t>(board_.now() / cycle_); }

  void run_simavrs_events() {
    avr_cycle_timer_process(&avr_);
    board_.idle.disturb();
  }

  void sleep() {
    is_asleep_ = avr_.sreg[S_I] == 0 || (!bus_.has_pending() && avr_has_pending_interrupts(&avr_) == 0);
    if (!is_asleep_) return take_interrupts();
    if (avr_.sreg[S_I] == 0 && !board_.has_a_watchdog()) return board_.stop(ChipStop::Kind::kHalted, last_pc_);
    const Picos wake = std::min(board_.timeline.next_due(), simavrs_next_event());
    board_.timeline.now = std::max(board_.now(), (wake + cycle_ - Picos{1}) / cycle_ * cycle_);
    follow_the_board();
    if (wake == simavrs_next_event()) run_simavrs_events();
  }

  [[gnu::always_inline]] void step() {
    const std::uint32_t pc = avr_.pc;
    const AvrDuty duty = pc < chip_.flash.size ? duties_[pc / 2] : AvrDuty::kOutsideTheImage;
    if (duty != AvrDuty::kNone && !may_run(duty, pc)) return;
    last_pc_ = pc;
    avr_.run_cycle_count = 1;
    avr_.pc = avr_run_one(&avr_);
    if (duty == AvrDuty::kCheckTheStack) check_the_stack();
    if (avr_.pc == 0) [[unlikely]]
      note_restart();
    if (avr_.cycle_timers.timer != nullptr && avr_.cycle_timers.timer->when <= avr_.cycle) run_simavrs_events();
    if (avr_.interrupt_state != 0 || bus_.has_pending()) take_interrupts();
    board_.timeline.now = cycle_ * static_cast<std::int64_t>(avr_.cycle);
    if (board_.idle.wants_a_look(avr_.pc)) look_for_idleness();
  }

  bool may_run(AvrDuty duty, std::uint32_t pc) {
    using enum ChipStop::Kind;
    if (duty == AvrDuty::kStore) {
      const unsigned address = store_address(word_at(pc), word_at(pc + 2), avr_.data);
      if (address < 32 || address >= chip_.ram[0].end()) board_.stop(kWildWrite, pc, address);
      if (!stack_limit_ && address == variables_end_) ++variables_end_;
    } else if (duty == AvrDuty::kFeedTheWatchdog) {
      if (bus_.on_watchdog_instruction) bus_.on_watchdog_instruction();
    } else if (duty == AvrDuty::kSleep) {
      begin_sleep(pc);
      return false;
    } else if (duty != AvrDuty::kCheckTheStack) {
      duty == AvrDuty::kBadInstruction ? board_.stop(kBadInstruction, pc) : board_.stop(kWildJump, last_pc_, pc);
    }
    return !board_.must_pause();
  }

  void begin_sleep(std::uint32_t pc) {
    constexpr std::size_t kSleepControl = 0x53;
    last_pc_ = pc;
    avr_.pc = pc + 2;
    board_.timeline.now = cycle_ * static_cast<std::int64_t>(++avr_.cycle);
    is_asleep_ = (avr_.data[kSleepControl] & 1U) != 0;
    // This was the one instruction that follows SEI.
    if (avr_.interrupt_state < 0) avr_.interrupt_state = static_cast<std::int8_t>(avr_has_pending_interrupts(&avr_));
    if (!is_asleep_) take_interrupts();
  }

  // Intel HEX does not say where the variables end. But the start-up code fills them in order before its first call.
  [[nodiscard]] std::uint32_t find_stack_limit() const {
    constexpr std::uint32_t kSmallestStack = 32;
    const bool has_filled_the_stack_too = variables_end_ + kSmallestStack > chip_.ram[0].end();
    return std::max(board_.setup.stack_limit, has_filled_the_stack_too ? 0 : variables_end_);
  }

  void check_the_stack() {
    if (!stack_limit_ && stack_pointer() + 1 < chip_.ram[0].end()) stack_limit_ = find_stack_limit();
    if (stack_pointer() + 1 < stack_limit_) board_.stop(ChipStop::Kind::kStackOverflow, last_pc_, stack_pointer() + 1);
  }

  // The start-up code leads each interrupt that has no handler to address 0, in two jumps.
  void note_restart() {
    constexpr avr_cycle_count_t kCyclesToGetThere = 12;
    const bool is_unhandled = last_vector_ != 0 && avr_.cycle - entered_at_ <= kCyclesToGetThere;
    is_unhandled ? board_.stop(ChipStop::Kind::kUnhandledInterrupt, interrupted_pc_, last_vector_)
                 : board_.stop(ChipStop::Kind::kWildJump, last_pc_, 0);
  }

  void take_interrupts() {
    const std::uint32_t resume = avr_.pc;
    if (avr_.interrupt_state != 0) avr_service_interrupts(&avr_);
    if (avr_.pc == resume) {
      if (avr_.sreg[S_I] == 0 || avr_.interrupt_state < 0 || !bus_.has_pending()) return;
      for (unsigned byte = 0, top = stack_pointer(); byte < avr_.address_size; ++byte) {
        avr_.data[top] = static_cast<std::uint8_t>(resume >> (1 + 8 * byte));
        top = (top - 1) & 0xFFFFU;
        avr_.data[R_SPL] = static_cast<std::uint8_t>(top);
        avr_.data[R_SPH] = static_cast<std::uint8_t>(top >> 8U);
      }
      avr_.sreg[S_I] = 0;
      avr_.pc = bus_.take_pending() * avr_.vector_size;
    }
    avr_.cycle += avr_.address_size + 2U;
    entered_at_ = avr_.cycle;
    last_vector_ = avr_.pc / avr_.vector_size;
    interrupted_pc_ = last_pc_;
    board_.idle.disturb();
    check_the_stack();
  }

  void look_for_idleness() {
    const std::optional<Picos> turn = board_.idle.look(avr_.pc, board_.now(), *this);
    if (!turn) return;
    const bool is_one_jump = word_at(avr_.pc) == 0xCFFF;
    if (is_one_jump && avr_.sreg[S_I] == 0 && !board_.has_a_watchdog())
      return board_.stop(ChipStop::Kind::kHalted, avr_.pc);
    board_.skip_idle_turns(*turn, simavrs_next_event());
    follow_the_board();
  }

  Board& board_;
  const ChipSpec& chip_;
  avr_t& avr_;
  AvrBus bus_;
  Picos cycle_;
  std::vector<std::uint8_t> data_ = std::vector<std::uint8_t>(0x10000 + 64);
  std::vector<AvrDuty> duties_;  // By word of the flash.
  std::vector<std::shared_ptr<void>> peripherals_;
  std::deque<Connection> connections_;
  std::vector<std::uint8_t> kept_;
  std::array<std::uint8_t, 8> kept_flags_{};
  std::uint32_t variables_end_ = chip_.ram[0].start;
  std::optional<std::uint32_t> stack_limit_;  // From the first call on.
  bool is_asleep_ = false;
  std::uint32_t last_pc_ = 0;
  std::uint32_t interrupted_pc_ = 0;
  std::uint32_t last_vector_ = 0;
  avr_cycle_count_t entered_at_ = 0;
};

std::unique_ptr<Machine> make_avr(Board& board, const std::vector<std::uint8_t>& flash) {
  avr_global_logger_set([](avr_t*, const int, const char*, va_list) {});
  avr_t* avr = avr_make_mcu_by_name(board.setup.chip.core.data());
  if (avr == nullptr || avr_init(avr) != 0 || board.setup.chip.flash.size > avr->flashend + 1) return nullptr;
  return std::make_unique<AvrMachine>(board, *avr, flash);
}

}  // namespace
}  // namespace mbconform

int main() { return mbconform::serve_orders(mbconform::make_avr); }
