#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <qddc/peripheral.h>

#include <algorithm>
#include <tuple>

#include "design/release_1.h"
#include "systemc/timebase.h"
#include "tlm/change_queue.h"
#include "tlm/dma_port.h"
#include "tlm/register_file.h"
#include "tlm/register_port.h"

// Nothing here ticks. The capture is brought up to the time of each access, and a thread does the same at the times
// when it would be seen from outside: when DMA writes, or the interrupt line may rise.

namespace qddc {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

namespace {

constexpr std::uint32_t max_fifo_depth = 1 << 20;

std::uint32_t saturated(std::uint64_t count) {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, UINT32_MAX));
}

}  // namespace

class PeripheralBase::Model final : public RegisterBank {
public:
    Model(PeripheralBase& pins, const Sockets& sockets, const Design& design, std::shared_ptr<AdcFeed> feed,
          const PeripheralOptions& options)
        : active_design(design),
          pins_(pins),
          design_(design),
          options_(options),
          input_(std::move(feed), !options.on_demand),
          changes_(design, input_),
          clock_(design.clock.frequency_hz),
          sample_clock_(design.adc.output.rate_hz),
          access_time_(options.access_time_s, sc_core::SC_SEC),
          at_reset_(design, options.fifo_depth, options.free_running),
          registers_(at_reset_),
          register_port_(sockets.register_requests, sockets.register_responses, QDDC_REGISTER_BYTES, *this),
          dma_port_(sockets.dma_requests, sockets.dma_responses, sockets.beat_bytes, options) {
        sc_core::sc_spawn([this] { keep_up(); }, "keep_up");
        spawn_method("drive_interrupt", &Model::drive_interrupt, &line_changed_);
        spawn_method("follow_reset", &Model::follow_reset, &pins.reset);
    }

    std::uint32_t read(std::uint32_t offset, sc_time& delay) override {
        const sc_time time = begin_access(delay);
        const std::uint32_t value = value_of(offset, time);
        if (offset == QDDC_REG_FIFO_DATA) {
            capture_ ? capture_->pop_fifo_word() : raise(QDDC_IRQ_STATUS_UNDERFLOW);
            update(time);
        }
        return value;
    }

    void write(std::uint32_t offset, std::uint32_t value, sc_time& delay) override {
        const sc_time time = begin_access(delay);
        if (pins_.reset.read()) return;
        const bool was_enabled = enabled();
        registers_.write(offset, value);
        if (offset == QDDC_REG_IRQ_STATUS) registers_[offset] &= ~value;
        if (offset == QDDC_REG_RING_TAIL && capture_) capture_->move_tail(value);
        if (offset == QDDC_REG_SELECT) changes_.select(registers_[offset]);
        if (offset == QDDC_REG_CHANGE) request_change(value, time);
        if (offset == QDDC_REG_ADC_WINDOW) input_.meter.restart(registers_[offset]);
        if (offset == QDDC_REG_OUTPUT_WINDOW && capture_) capture_->chain().meter.restart(registers_[offset]);
        if (offset == QDDC_REG_CONTROL && (value & QDDC_CONTROL_RESET) != 0) {
            reset(time);
        } else if (enabled() != was_enabled) {
            enabled() ? start(time) : stop();
        }
        update(time);
    }

    std::uint32_t peek(std::uint32_t offset) override {
        catch_up_short_of_dma();
        return value_of(offset, sc_time_stamp());
    }

    bool poke(std::uint32_t offset, std::uint32_t value) override {
        if (!RegisterFile::is_plain(offset)) return false;
        catch_up_short_of_dma();
        registers_.write(offset, value);
        if (sc_core::sc_is_running()) update(sc_time_stamp());
        return true;
    }

    bool pops(std::uint32_t offset) const override { return offset == QDDC_REG_FIFO_DATA; }

    /// Goes from event to event, so that each has its own time. While a DMA target waits, or writes to these very
    /// registers, other callers find the capture as it was when that write began.
    void catch_up(const sc_time& time) {
        while (capture_ && !catching_up_) {
            const std::uint64_t end = cycles_by(time);
            const bool reaches_event = next_event_cycle_ < end;
            const sc_time reached = reaches_event ? time_of(next_event_cycle_) : time;
            run_capture(reaches_event ? next_event_cycle_ + 1 : end);
            update(reached);
            if (!reaches_event) return;
        }
    }

    std::uint64_t retunes() const { return changes_.retunes(); }
    std::uint64_t overruns() const { return earlier_overruns_ + (capture_ ? capture_->overruns() : 0); }
    std::uint64_t dropped() const { return earlier_dropped_ + (capture_ ? capture_->chain().dropped() : 0); }

    Design active_design;

private:
    template <class Trigger>
    void spawn_method(const char* name, void (Model::*method)(), Trigger* trigger) {
        sc_core::sc_spawn_options options;
        options.spawn_method();
        options.set_sensitivity(trigger);
        sc_core::sc_spawn([this, method] { (this->*method)(); }, name, &options);
    }

    bool enabled() const { return (registers_[QDDC_REG_CONTROL] & QDDC_CONTROL_ENABLE) != 0; }
    std::uint32_t watermark() const { return std::max(registers_[QDDC_REG_WATERMARK], 1U); }
    void raise(std::uint32_t events) { registers_[QDDC_REG_IRQ_STATUS] |= events; }

    bool is_sampling() const { return capture_ && enabled() && !capture_->chain().ended(); }

    /// The first ADC sample that a change at this time can reach.
    std::uint64_t next_sample(const sc_time& time) {
        return is_sampling() && time >= start_time_ ? input_.next() : next_sample_while_idle(time);
    }

    std::uint64_t next_sample_while_idle(const sc_time& time) {
        if (!options_.free_running) return input_.next();
        return std::max(first_sample_from(design_.adc, time.value()), input_.feed().oldest());
    }

    /// A _LO register with its _HI, if the hardware changes them.
    std::optional<std::uint64_t> live_pair(std::uint32_t low, const sc_time& time) {
        switch (low) {
            case QDDC_REG_TIMESTAMP_LO: return capture_ ? capture_->fifo().timestamp() : 0;
            case QDDC_REG_FIRST_SAMPLE_LO: return capture_ ? input_.first() : 0;
            case QDDC_REG_NEXT_SAMPLE_LO: return next_sample(time);
            case QDDC_REG_BLOCK_RATE_LO: return changes_.block_rate_millihertz(registers_[QDDC_REG_SELECT]);
            case QDDC_REG_DESIGNED_LO: return changes_.designed_value(registers_[QDDC_REG_SELECT]);
            case QDDC_REG_APPLIED_SAMPLE_LO: return changes_.applied_sample();
            case QDDC_REG_ADC_POWER_LO: return input_.meter.power();
            case QDDC_REG_OUTPUT_POWER_LO: return capture_ ? capture_->chain().meter.power() : 0;
            default: return std::nullopt;
        }
    }

    std::uint32_t value_of(std::uint32_t offset, const sc_time& time) {
        if (const auto pair = live_pair(offset - offset % 8, time))
            return static_cast<std::uint32_t>(*pair >> offset % 8 * 8);
        if (offset == QDDC_REG_BLOCK) return changes_.block_word(registers_[QDDC_REG_SELECT]);
        if (offset == QDDC_REG_CHANGE_STATUS) return changes_.status_word(next_sample(time));
        if (!capture_) return offset == QDDC_REG_RING_TAIL ? 0 : registers_[offset];
        const DataFifo& fifo = capture_->fifo();
        switch (offset) {
            case QDDC_REG_STATUS:
                return (capture_->running() ? QDDC_STATUS_RUNNING : 0) |
                       (capture_->dma_halted() ? QDDC_STATUS_DMA_HALTED : 0);
            case QDDC_REG_FIFO_DATA: return capture_->fifo_word();
            case QDDC_REG_FIFO_LEVEL: return saturated(fifo.level());
            case QDDC_REG_FIFO_UNBROKEN: return saturated(fifo.unbroken());
            case QDDC_REG_RING_HEAD: return capture_->ring().head;
            case QDDC_REG_RING_TAIL: return capture_->ring().tail;
            case QDDC_REG_OVERRUNS: return saturated(capture_->overruns());
            case QDDC_REG_ADC_CLIPS: return saturated(input_.clips());
            case QDDC_REG_ADC_WINDOWS: return input_.meter.windows();
            case QDDC_REG_OUTPUT_WINDOWS: return capture_->chain().meter.windows();
            case QDDC_REG_OUTPUT_CLIPS: return saturated(capture_->chain().output_clips());
            default: return registers_[offset];
        }
    }

    void request_change(std::uint32_t command, const sc_time& time) {
        if ((command & (QDDC_CHANGE_NOW | QDDC_CHANGE_TIMED)) == 0) return;
        const auto value = static_cast<std::int64_t>(registers_.pair(QDDC_REG_CHANGE_VALUE_LO));
        const std::uint64_t sample = (command & QDDC_CHANGE_NOW) != 0 ? 0 : registers_.pair(QDDC_REG_CHANGE_SAMPLE_LO);
        LiveChain* running = capture_ && enabled() ? &capture_->chain() : nullptr;
        if (!changes_.request(registers_[QDDC_REG_SELECT], value, sample, next_sample(time), running))
            raise(QDDC_IRQ_STATUS_BAD_SETTING);
    }

    /// The sample with which a capture that is enabled now starts; nothing if START_SAMPLE cannot be met.
    std::optional<std::uint64_t> first_sample(const sc_time& time) {
        const std::uint64_t next = next_sample_while_idle(time);
        if ((registers_[QDDC_REG_OPTIONS] & QDDC_OPTIONS_TIMED_START) == 0) return next;
        const std::uint64_t first = registers_.pair(QDDC_REG_START_SAMPLE_LO);
        const bool is_in_reach = first < never / 4 && sample_clock_.reaches(2 * first);
        return options_.free_running && first >= next && is_in_reach ? std::optional(first) : std::nullopt;
    }

    void start(const sc_time& time) {
        const auto design = with_tuning(design_, registers_.tuning());
        const bool uses_dma = (registers_[QDDC_REG_CONTROL] & QDDC_CONTROL_DMA) != 0;
        const auto ring = uses_dma ? registers_.ring() : std::nullopt;
        const auto first = first_sample(time);
        if (!design || (uses_dma && !ring) || !first) {
            registers_[QDDC_REG_CONTROL] &= ~QDDC_CONTROL_ENABLE;
            return raise(QDDC_IRQ_STATUS_BAD_SETTING);
        }
        drop_capture();
        active_design = *design;
        start_time_ = options_.free_running ? sample_clock_.time_of(*first) : time;
        input_.start(*first);
        const auto write = [this](auto cycle, auto address, auto& words) {
            return cycles_in(dma_port_.write(time_of(cycle), address, words));
        };
        capture_ = std::make_shared<CaptureRun>(*design, registers_.layout(), input_, options_.on_demand,
                                                registers_[QDDC_REG_FIFO_DEPTH], ring, write);
        input_.meter.restart(registers_[QDDC_REG_ADC_WINDOW]);
        capture_->chain().meter.restart(registers_[QDDC_REG_OUTPUT_WINDOW]);
        changes_.start(*design, capture_->chain());
    }

    void stop() {
        capture_->stop();
        changes_.stop();
    }

    void reset(const sc_time& time) {
        drop_capture();
        registers_ = at_reset_;
        input_.meter.restart(0);
        changes_.reset(design_, next_sample(time));
        dma_port_.abort();
    }

    void drop_capture() {
        if (capture_) capture_->abandon();
        earlier_overruns_ = overruns();
        earlier_dropped_ = dropped();
        capture_.reset();
    }

    sc_time time_of(std::uint64_t cycle) const { return start_time_ + clock_.time_of(cycle); }
    std::uint64_t cycles_by(const sc_time& time) const {
        return time < start_time_ ? 0 : clock_.edges_by(time - start_time_);
    }
    /// Rounded up.
    std::optional<std::uint64_t> cycles_in(const std::optional<sc_time>& duration) const {
        if (!duration) return std::nullopt;
        return duration->value() == 0 ? 0 : clock_.edges_by(sc_time::from_value(duration->value() - 1));
    }

    /// Returns the time at which the access takes effect.
    sc_time begin_access(sc_time& delay) {
        const sc_time asked = sc_time_stamp() + delay;
        catch_up(asked);
        const sc_time time = std::max(asked, sc_time_stamp());
        delay = time - sc_time_stamp() + access_time_;
        return time;
    }

    void run_capture(std::uint64_t end) {
        // The copy outlives a reset in the middle of a DMA write.
        const std::shared_ptr<CaptureRun> capture = capture_;
        catching_up_ = true;
        try {
            capture->run_until(end);
        } catch (...) {  // A process that is killed or reset while it waits leaves this way.
            catching_up_ = false;
            throw;
        }
        catching_up_ = false;
    }

    /// For callers that must not wait.
    void catch_up_short_of_dma() {
        if (!capture_) return;
        const sc_time dma_time = time_of(capture_->next_dma_cycle());
        if (dma_time > start_time_) catch_up(std::min(sc_time_stamp(), dma_time - sc_time::from_value(1)));
    }

    /// A shared ADC keeps its samples for whoever is behind, so a peripheral on one keeps up as if it awaited the end.
    std::uint32_t awaited(std::uint32_t mask) {
        return (rise_time_ ? 0 : mask) | (input_.feed().is_shared() ? QDDC_IRQ_STATUS_END : 0);
    }

    /// Derives the status, the interrupt line and the thread's next turn from the state at `time`.
    void update(const sc_time& time) {
        if (capture_) raise(capture_->take_events(watermark()));
        const std::uint32_t mask = registers_[QDDC_REG_IRQ_MASK];
        if (const bool pending = (registers_[QDDC_REG_IRQ_STATUS] & mask) != 0; pending != rise_time_.has_value()) {
            rise_time_ = pending ? std::optional(time) : std::nullopt;
            line_changed_.notify(sc_core::SC_ZERO_TIME);
        }
        next_event_cycle_ = capture_ ? capture_->next_event_cycle(awaited(mask), watermark()) : never;
        if (next_event_cycle_ != never && !clock_.reaches(next_event_cycle_)) {
            throw Error(design_.name +
                        ": the capture outlasts SystemC's time, which is 106 days in steps of 1 ps; "
                        "raise adc.sample_rate, or give fewer samples");
        }
        const auto turn = next_event_cycle_ == never ? std::nullopt : std::optional(time_of(next_event_cycle_));
        if (turn == turn_time_) return;
        turn_time_ = turn;
        turn_.cancel();
        if (turn) turn_.notify(std::max(*turn, sc_time_stamp()) - sc_time_stamp());
    }

    void keep_up() {
        while (true) {
            sc_core::wait(turn_);
            do {
                turn_time_.reset();
                catch_up(sc_time_stamp());
            } while (!catching_up_ && turn_time_ && *turn_time_ <= sc_time_stamp());
        }
    }

    /// The line never rises before its time. It falls at once, or a processor that runs ahead would see it too long.
    void drive_interrupt() {
        const bool is_early = rise_time_ && *rise_time_ > sc_time_stamp();
        pins_.interrupt.write(rise_time_ && !is_early);
        if (is_early) line_changed_.notify(*rise_time_ - sc_time_stamp());
    }

    void follow_reset() {
        if (!pins_.reset.read()) return;
        catch_up_short_of_dma();
        reset(sc_time_stamp());
        update(sc_time_stamp());
    }

    PeripheralBase& pins_;
    const Design design_;
    const PeripheralOptions options_;
    AdcInput input_;
    ChangeQueue changes_;
    const Timebase clock_;
    const Timebase sample_clock_;
    const sc_time access_time_;
    const RegisterFile at_reset_;
    RegisterFile registers_;
    RegisterPort register_port_;
    DmaPort dma_port_;

    std::shared_ptr<CaptureRun> capture_;  ///< Null from a reset until the first enable.
    sc_time start_time_;                   ///< Of its cycle 0.
    bool catching_up_ = false;
    std::uint64_t next_event_cycle_ = never;
    std::optional<sc_time> turn_time_;
    sc_core::sc_event turn_;
    std::optional<sc_time> rise_time_;  ///< Since when an interrupt is pending.
    sc_core::sc_event line_changed_;
    std::uint64_t earlier_overruns_ = 0;
    std::uint64_t earlier_dropped_ = 0;
};

SharedAdc::SharedAdc(const Design& design, Source& source)
    : feed_(std::make_shared<AdcFeed>(design.adc, source, true)) {}

PeripheralBase::PeripheralBase(const sc_core::sc_module_name& name) : sc_module(name) {}

PeripheralBase::~PeripheralBase() = default;

void PeripheralBase::build(const Sockets& sockets, const Design& design, Source& source,
                           const PeripheralOptions& options) {
    make_model(sockets, design, std::make_shared<AdcFeed>(design.adc, source, false), options);
}

void PeripheralBase::build(const Sockets& sockets, const Design& design, const SharedAdc& adc,
                           PeripheralOptions options) {
    const auto keys = [](const AdcDesign& one) {
        return std::tie(one.output.rate_hz, one.bits, one.coding, one.output.complex, one.output.streams);
    };
    if (keys(design.adc) != keys(adc.feed_->adc())) {
        throw Error(std::string(name()) + ": " + design.name +
                    " has another ADC than the shared one; give it the same sample_rate, bits, coding, complex and "
                    "streams");
    }
    options.free_running = true;
    make_model(sockets, design, adc.feed_, options);
}

void PeripheralBase::make_model(const Sockets& sockets, const Design& design, std::shared_ptr<AdcFeed> feed,
                                const PeripheralOptions& options) {
    const auto require = [this](bool holds, const char* rule) {
        if (!holds) throw Error(std::string(name()) + ": PeripheralOptions::" + rule);
    };
    require(options.fifo_depth >= 1 && options.fifo_depth <= max_fifo_depth, "fifo_depth must be from 1 to 1048576");
    require(options.access_time_s >= 0 && options.access_time_s <= 1, "access_time_s must be from 0 to 1");
    model_ = std::make_unique<Model>(*this, sockets, following_named_blocks(design), std::move(feed), options);
}

void PeripheralBase::before_end_of_elaboration() {
    if (reset.bind_count() > 0) return;
    no_reset_ = std::make_unique<sc_core::sc_signal<bool>>("no_reset");
    reset.bind(*no_reset_);
}

void PeripheralBase::catch_up(const sc_time& delay) {
    model_->catch_up(sc_time_stamp() + delay);
}

const Design& PeripheralBase::active_design() const {
    return model_->active_design;
}

std::uint64_t PeripheralBase::retunes() const {
    return model_->retunes();
}

std::uint64_t PeripheralBase::overruns() const {
    return model_->overruns();
}

std::uint64_t PeripheralBase::dropped_in_chain() const {
    return model_->dropped();
}

}  // namespace qddc
