// mbconform-stm32: Unicorn runs the instructions, a block at a time, and everything else is ours.

#include <cstring>

#include "conformance/engines/board/serve.h"
#include "conformance/engines/stm32/address_space.h"
#include "conformance/engines/stm32/cortex_core.h"
#include "conformance/engines/stm32/thumb.h"

namespace mbconform {
namespace {

constexpr int kCyclesToEnter = 12;
constexpr int kCyclesToLeave = 10;
constexpr std::uint32_t kFirstReturnCode = 0xFFFFFFE0;
// QEMU's numbers.
enum class Trap : std::uint8_t { kSupervisorCall = 2, kFetchAbort = 3, kBreakpoint = 7, kExceptionReturn = 8 };

class Stm32Machine final : public Machine {
 public:
  Stm32Machine(Board& board, uc_engine* engine, const std::vector<std::uint8_t>& flash)
      : board_{board},
        engine_{engine},
        soc_{board, flash},
        core_{engine, soc_},
        blocks_(board.setup.code.size / 2 + 1) {}

  bool power_up() {
    const bool is_ready =
        uc_ctl_set_cpu_model(engine_, soc_.is_f1() ? UC_CPU_ARM_CORTEX_M3 : UC_CPU_ARM_CORTEX_M4) == UC_ERR_OK &&
        map_address_space(engine_, soc_) && hook<&Stm32Machine::on_block>(UC_HOOK_BLOCK) &&
        hook<&Stm32Machine::on_trap>(UC_HOOK_INTR) &&
        hook<&Stm32Machine::on_access>(UC_HOOK_MEM_READ | UC_HOOK_MEM_WRITE) &&
        hook<&Stm32Machine::on_wild_access>(UC_HOOK_MEM_INVALID);
    core_.set(UC_ARM_REG_SP, core_.vector(0));
    resume_ = block_ = core_.vector(1) & ~1U;
    return is_ready;
  }

  void run() override {
    while (!board_.must_pause()) is_asleep_ ? sleep() : execute();
  }

  // The instruction that has made the block's latest access, or else its first.
  [[nodiscard]] std::uint32_t pc() const override {
    std::uint32_t address = block_;
    for (unsigned seen = 0; accesses_ > 0; address += facts_of(address).size) {
      seen += facts_of(address).accesses;
      if (seen >= accesses_ || address + facts_of(address).size >= block_ + block_size_) break;
    }
    return address;
  }
  [[nodiscard]] double core_hz() const override { return soc_.clocks.core_hz; }
  [[nodiscard]] bool runs_on_its_crystal() const override { return soc_.clocks.runs_on_its_crystal; }

  void keep_state() {
    kept_hash_ = memory_hash_;
    kept_registers_ = registers();
  }
  [[nodiscard]] bool has_kept_state() const { return kept_hash_ == memory_hash_ && kept_registers_ == registers(); }

 private:
  struct BlockFacts {
    std::uint16_t size = 0;
    std::uint16_t cycles = 0;
    bool may_lower_the_stack = false;
  };
  using Registers = std::array<std::uint32_t, 17>;

  template <auto Method>
  struct Callback;
  template <class Result, class... Arguments, Result (Stm32Machine::*Method)(Arguments...)>
  struct Callback<Method> {
    static Result call(uc_engine* /*engine*/, Arguments... arguments, void* self) {
      return (static_cast<Stm32Machine*>(self)->*Method)(arguments...);
    }
  };

  template <auto Method>
  bool hook(int kinds) {
    uc_hook handle = 0;
    return uc_hook_add(engine_, &handle, kinds, reinterpret_cast<void*>(Callback<Method>::call), this, std::uint64_t{1},
                       std::uint64_t{0}) == UC_ERR_OK;
  }

  [[nodiscard]] const std::uint8_t* code_at(std::uint32_t address) const { return soc_.memory_at(address, 4, false); }
  [[nodiscard]] ThumbFacts facts_of(std::uint32_t address) const {
    return code_at(address) != nullptr ? facts_at(code_at(address)) : ThumbFacts{};
  }
  [[nodiscard]] unsigned halfword_at(std::uint32_t address) const {
    return code_at(address) != nullptr ? code_at(address)[0] + 256U * code_at(address)[1] : 0;
  }

  [[nodiscard]] std::uint32_t last_instruction() const {
    std::uint32_t address = block_;
    while (address + facts_of(address).size < block_ + block_size_) address += facts_of(address).size;
    return address;
  }

  [[nodiscard]] Registers registers() const {
    Registers values{core_.get(UC_ARM_REG_SP), core_.get(UC_ARM_REG_LR), core_.get(UC_ARM_REG_XPSR)};
    for (std::size_t index = 0; index < 13; ++index)
      values[3 + index] = core_.get(UC_ARM_REG_R0 + static_cast<int>(index));
    for (int index = 0; !soc_.is_f1() && (core_.get(UC_ARM_REG_CONTROL) & 4U) != 0 && index < 32; ++index)
      values[16] = values[16] * 0x01000193 + core_.get(UC_ARM_REG_S0 + index);
    return values;
  }

  void spend(int cycles) {
    if (soc_.clocks.core_hz != cycle_hz_) cycle_ = period_of(cycle_hz_ = soc_.clocks.core_hz);
    board_.timeline.now += cycle_ * cycles;
  }

  void execute() {
    has_been_stopped_ = false;
    const uc_err error = uc_emu_start(engine_, resume_ | 1U, 0, 0, 0);
    if (has_been_stopped_ || board_.must_pause()) return;
    resume_ = core_.get(UC_ARM_REG_PC);
    const unsigned hint = halfword_at(resume_ - 2);
    // Unicorn returns after WFI. It takes WFE and YIELD for errors, and going on at once is right for both.
    is_asleep_ = error == UC_ERR_OK;
    if (is_asleep_ || (resume_ == block_ + block_size_ && (hint == 0xBF20 || hint == 0xBF10))) return;
    if (!has_bit(core_.get(UC_ARM_REG_CPSR), 5))
      return board_.stop(ChipStop::Kind::kWildJump, last_instruction(), resume_);
    board_.stop(ChipStop::Kind::kBadInstruction, resume_);
  }

  // PRIMASK keeps a handler from running, but not from waking the core.
  void sleep() {
    const unsigned candidate = soc_.nvic.candidate();
    is_asleep_ = candidate == 0 || soc_.nvic.is_masked(candidate, {false, core_.masks().basepri});
    if (!is_asleep_) return;
    board_.timeline.now = std::max(board_.now(), board_.timeline.next_due());
    board_.ring_due_alarms();
  }

  void pause_at(std::uint32_t address) {
    resume_ = address;
    has_been_stopped_ = true;
    uc_emu_stop(engine_);
  }

  void go_to(std::optional<std::uint32_t> address) {
    board_.idle.disturb();
    address ? core_.set(UC_ARM_REG_PC, *address | 1U) : pause_at(block_);
  }

  BlockFacts decode(std::uint32_t address, std::uint32_t size) const {
    BlockFacts block{static_cast<std::uint16_t>(size)};
    for (std::uint32_t at = address; at < address + size; at += facts_of(at).size) {
      block.cycles = static_cast<std::uint16_t>(block.cycles + facts_of(at).cycles());
      block.may_lower_the_stack = block.may_lower_the_stack || facts_of(at).may_lower_the_stack;
    }
    return block;
  }

  void on_block(std::uint64_t wide_address, std::uint32_t size) {
    const auto address = static_cast<std::uint32_t>(wide_address);
    const MemoryRegion code = board_.setup.code;
    if (std::exchange(must_check_the_stack_, false)) check_the_stack();
    if (!code.contains(address) && soc_.memory_at(address, 2, true) == nullptr)
      board_.stop(ChipStop::Kind::kWildJump, last_instruction(), address);
    if (board_.idle.wants_a_look(address)) look_for_idleness(address);
    if (board_.now() >= board_.timeline.next_due()) board_.ring_due_alarms();
    if ((board_.must_pause() || soc_.nvic.candidate() != 0) && is_diverted(address)) return;
    BlockFacts in_ram;
    BlockFacts& facts = code.contains(address) ? blocks_[(address - code.start) / 2] : in_ram;
    if (facts.size != size) facts = decode(address, size);
    block_ = address;
    block_size_ = size;
    accesses_ = 0;
    must_check_the_stack_ = facts.may_lower_the_stack;
    spend(facts.cycles);
  }

  // Whether the block is not to run now.
  bool is_diverted(std::uint32_t address) {
    const unsigned number = soc_.nvic.candidate();
    if ((!board_.must_pause() && soc_.nvic.is_masked(number, core_.masks())) || core_.is_inside_an_it_block())
      return false;
    if (board_.must_pause()) {
      pause_at(address);
      return true;
    }
    interrupted_ = address;
    spend(kCyclesToEnter);
    go_to(core_.enter(number, address));
    must_check_the_stack_ = true;
    return true;
  }

  void check_the_stack() {
    const std::uint32_t main_stack = core_.get(UC_ARM_REG_MSP);
    // Unprivileged code reads it as zero.
    if (main_stack != 0 && main_stack < board_.setup.stack_limit && board_.setup.stack_limit - main_stack < kFarBelow)
      board_.stop(ChipStop::Kind::kStackOverflow, block_, main_stack);
  }

  void look_for_idleness(std::uint32_t address) {
    constexpr unsigned kBranchToItself = 0xE7FE;
    const std::optional<Picos> turn = board_.idle.look(address, board_.now(), *this);
    if (!turn) return;
    const bool is_endless = halfword_at(address) == kBranchToItself ||
                            (halfword_at(address) == 0xBF00 && halfword_at(address + 2) == 0xE7FD);
    const unsigned running = soc_.nvic.running();
    if (is_endless && running != 0 && core_.vector(running) == address + 1)
      return board_.stop(ChipStop::Kind::kUnhandledInterrupt, interrupted_, running);
    if (is_endless && !board_.has_a_watchdog() && (running != 0 || core_.masks().primask))
      return board_.stop(ChipStop::Kind::kHalted, address);
    board_.skip_idle_turns(*turn);
  }

  void on_trap(std::uint32_t number) {
    const std::uint32_t address = core_.get(UC_ARM_REG_PC);
    const auto trap = static_cast<Trap>(number);
    if (trap == Trap::kExceptionReturn && address >= kFirstReturnCode) return leave(address | 1U);
    if (trap == Trap::kSupervisorCall) {
      soc_.nvic.set_pending(Nvic::kSvCall, true);
      if (soc_.nvic.candidate() != 0 && !soc_.nvic.is_masked(Nvic::kSvCall, core_.masks())) return;
    }
    if (trap == Trap::kFetchAbort || trap == Trap::kExceptionReturn)
      board_.stop(ChipStop::Kind::kWildJump, last_instruction(), address);
    board_.stop(trap == Trap::kBreakpoint ? ChipStop::Kind::kBreakpoint : ChipStop::Kind::kHardFault,
                last_instruction());
    pause_at(block_);
  }

  void leave(std::uint32_t return_code) {
    spend(kCyclesToLeave);
    const std::optional<std::uint32_t> address = core_.leave(return_code);
    is_asleep_ = address && soc_.sleeps_on_exit && soc_.nvic.running() == 0;
    is_asleep_ ? pause_at(address.value_or(0)) : go_to(address);
  }

  void on_access(uc_mem_type type, std::uint64_t wide_address, int size, std::int64_t value) {
    ++accesses_;
    if (type != UC_MEM_WRITE) return;
    const auto address = static_cast<std::uint32_t>(wide_address);
    if (const std::uint8_t* bytes = soc_.memory_at(address, static_cast<std::size_t>(size), true)) {
      // A sum over the bytes, so that it comes back when they do, however they were written.
      for (unsigned index = 0; index < static_cast<unsigned>(size); ++index) {
        const std::uint64_t weight = (address + index) * 0x9E3779B97F4A7C15;
        memory_hash_ += ((static_cast<std::uint64_t>(value) >> (8 * index) & 0xFFU) - bytes[index]) *
                        ((weight ^ weight >> 29U) * weight | 1U);
      }
    } else if (soc_.chip.flash.contains(address)) {
      soc_.is_flash_writable ? board_.idle.disturb() : board_.stop(ChipStop::Kind::kWildWrite, pc(), address);
    }
  }

  bool on_wild_access(uc_mem_type type, std::uint64_t wide_address, int /*size*/, std::int64_t /*value*/) {
    using enum ChipStop::Kind;
    const auto address = static_cast<std::uint32_t>(wide_address);
    const bool is_a_write = type == UC_MEM_WRITE_UNMAPPED || type == UC_MEM_WRITE_PROT;
    accesses_ += type == UC_MEM_READ_UNMAPPED ? 1 : 0;
    if (is_external_memory(address) && soc_.has_used_external_memory()) board_.note_missing_feature(address);
    if (type == UC_MEM_FETCH_UNMAPPED || type == UC_MEM_FETCH_PROT) board_.stop(kWildJump, last_instruction(), address);
    const std::uint32_t stack = core_.get(UC_ARM_REG_SP);
    const bool is_on_the_stack = address + 64 - stack < kFarBelow && address < soc_.chip.ram[0].start;
    board_.stop(is_on_the_stack ? kStackOverflow : (is_a_write ? kWildWrite : kWildRead), pc(), address);
    return false;
  }

  // A stack that is further from its limit lies in another memory.
  static constexpr std::uint32_t kFarBelow = 0x100000;

  Board& board_;
  uc_engine* engine_;
  mutable Soc soc_;
  CortexCore core_;
  std::vector<BlockFacts> blocks_;  // By halfword of the image.
  std::uint32_t resume_ = 0;
  std::uint32_t block_ = 0;
  std::uint32_t block_size_ = 0;
  std::uint32_t interrupted_ = 0;
  unsigned accesses_ = 0;  // In this block.
  bool must_check_the_stack_ = false;
  bool is_asleep_ = false;
  bool has_been_stopped_ = false;
  double cycle_hz_ = 0;
  Picos cycle_{};
  std::uint64_t memory_hash_ = 0;
  std::uint64_t kept_hash_ = 0;
  Registers kept_registers_{};
};

std::unique_ptr<Machine> make_stm32(Board& board, const std::vector<std::uint8_t>& flash) {
  uc_engine* engine = nullptr;
  if (uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &engine) != UC_ERR_OK) return nullptr;
  auto machine = std::make_unique<Stm32Machine>(board, engine, flash);
  return machine->power_up() ? std::move(machine) : nullptr;
}

}  // namespace
}  // namespace mbconform

int main() { return mbconform::serve_orders(mbconform::make_stm32); }
