#pragma once

#include <functional>
#include <optional>

#include "tlm/data_fifo.h"

namespace qddc {

/// Where DMA puts the samples. Sizes and places count samples.
struct DmaRing {
    std::uint64_t base = 0;
    std::uint32_t size = 0;
    std::uint32_t burst = 1;
    bool stamped = false;
    std::uint32_t head = 0;
    std::uint32_t tail = 0;

    std::uint32_t distance(std::uint32_t from, std::uint32_t to) const {
        return to >= from ? to - from : size - from + to;
    }
    std::uint32_t filled() const { return distance(tail, head); }
    std::uint64_t place_bytes(std::size_t sample_words) const { return 4 * sample_words + (stamped ? 8 : 0); }
};

/// Starts a write in a cycle, and returns how many cycles it takes, or nothing if it fails.
using DmaWrite = std::function<std::optional<std::uint64_t>(std::uint64_t cycle, std::uint64_t address,
                                                            std::vector<std::uint32_t>& words)>;

/// All that one enable sets going, cycle by cycle of the design's clock: chain → data FIFO → DMA → ring.
/// What happens does not depend on how the cycles are split among calls.
class CaptureRun {
public:
    /// Without a ring, firmware reads the FIFO.
    CaptureRun(const Design& design, const WordLayout& layout, AdcInput& input, bool on_demand, std::size_t fifo_depth,
               const std::optional<DmaRing>& ring, DmaWrite write);

    /// Runs the cycles before `end`. Other calls may come while `write` is under way.
    void run_until(std::uint64_t end);

    /// No cycle before this one starts or completes a DMA write.
    std::uint64_t next_dma_cycle() const;
    /// No cycle before this one does that, or raises one of the `awaited` bits of IRQ_STATUS.
    std::uint64_t next_event_cycle(std::uint32_t awaited, std::uint32_t watermark) const;

    /// The bits of IRQ_STATUS that have been raised since the last call, or are being held high.
    std::uint32_t take_events(std::uint32_t watermark);

    /// Stops the chain. DMA goes on until the FIFO is empty.
    void stop() { chain_.stop(); }
    /// Stops DMA too.
    void abandon();

    std::uint32_t fifo_word() const { return has_word() ? fifo_.word() : 0; }
    void pop_fifo_word();
    void move_tail(std::uint32_t tail);

    bool running() const;
    bool dma_halted() const { return dma_halted_; }
    std::uint64_t overruns() const { return overruns_; }
    LiveChain& chain() { return chain_; }
    const DataFifo& fifo() const { return fifo_; }
    DmaRing ring() const { return ring_.value_or(DmaRing{}); }

private:
    bool has_word() const { return !ring_ && fifo_.level() > 0; }
    std::size_t next_burst() const;
    void clock_dma(std::uint64_t cycle);

    LiveChain chain_;
    DataFifo fifo_;
    std::optional<DmaRing> ring_;
    std::uint64_t place_bytes_;
    DmaWrite write_;
    std::vector<std::uint32_t> burst_words_;
    std::uint32_t samples_in_flight_ = 0;
    std::uint64_t completion_cycle_ = 0;
    bool dma_halted_ = false;

    std::uint64_t cycle_ = 0;  ///< The next to run.
    std::uint64_t overruns_ = 0;
    std::uint32_t events_ = 0;
    bool end_reported_ = false;
};

}  // namespace qddc
