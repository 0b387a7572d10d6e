#include "tlm/capture.h"

#include <qddc/registers.h>

#include <algorithm>
#include <utility>

namespace qddc {

CaptureRun::CaptureRun(const Design& design, const WordLayout& layout, AdcInput& input, bool on_demand,
                       std::size_t fifo_depth, const std::optional<DmaRing>& ring, DmaWrite write)
    : chain_(design, layout, input, on_demand),
      fifo_(fifo_depth, layout.frame_words()),
      ring_(ring),
      place_bytes_(ring ? ring->place_bytes(layout.frame_words()) : 0),
      write_(std::move(write)) {}

void CaptureRun::run_until(std::uint64_t end) {
    while (cycle_ < end) {
        while (chain_.horizon() <= cycle_) chain_.look_ahead();
        cycle_ = std::min({end - 1, chain_.horizon() - 1, next_dma_cycle()}) + 1;
        if (const std::size_t lost = fifo_.offer(chain_.run_until(cycle_))) {
            overruns_ += lost;
            events_ |= QDDC_IRQ_STATUS_OVERRUN;
        }
        if (ring_) clock_dma(cycle_ - 1);
    }
}

/// The samples that DMA waits for: a burst, cut short by the ring's end, its tail, or the end of the input.
std::size_t CaptureRun::next_burst() const {
    if (!ring_ || dma_halted_) return 0;
    const std::size_t samples = std::min({ring_->burst, ring_->size - ring_->head, ring_->size - 1 - ring_->filled()});
    return chain_.ended() ? std::min(samples, fifo_.level()) : samples;
}

void CaptureRun::clock_dma(std::uint64_t cycle) {
    while (samples_in_flight_ == 0 || completion_cycle_ <= cycle) {
        ring_->head = (ring_->head + std::exchange(samples_in_flight_, 0)) % ring_->size;
        const std::size_t samples = next_burst();
        if (samples == 0 || samples > fifo_.level()) return;

        fifo_.copy(samples, ring_->stamped, burst_words_);
        const auto cycles = write_(cycle, ring_->base + ring_->head * place_bytes_, burst_words_);
        if (!cycles) {
            dma_halted_ = true;
            events_ |= QDDC_IRQ_STATUS_DMA_ERROR;
            return;
        }
        fifo_.pop(samples);
        samples_in_flight_ = static_cast<std::uint32_t>(samples);
        completion_cycle_ = cycle + *cycles;
    }
}

std::uint64_t CaptureRun::next_dma_cycle() const {
    if (samples_in_flight_ > 0) return completion_cycle_;
    const std::size_t samples = next_burst();
    if (samples == 0) return never;
    return samples <= fifo_.level() ? cycle_ : chain_.cycle_of_output(samples - fifo_.level());
}

std::uint64_t CaptureRun::next_event_cycle(std::uint32_t awaited, std::uint32_t watermark) const {
    std::uint64_t cycle = next_dma_cycle();
    const auto await = [&](std::uint32_t event, std::uint64_t outputs) {
        if ((awaited & event) != 0) cycle = std::min(cycle, chain_.cycle_of_output(outputs));
    };
    if (!ring_ && watermark > fifo_.level()) await(QDDC_IRQ_STATUS_WATERMARK, watermark - fifo_.level());
    await(QDDC_IRQ_STATUS_OVERRUN, fifo_.room() + 1);
    await(QDDC_IRQ_STATUS_END, never);
    return cycle;
}

std::uint32_t CaptureRun::take_events(std::uint32_t watermark) {
    if ((ring_ ? ring_->filled() : fifo_.level()) >= watermark) events_ |= QDDC_IRQ_STATUS_WATERMARK;
    if (!running() && !std::exchange(end_reported_, true)) events_ |= QDDC_IRQ_STATUS_END;
    return std::exchange(events_, 0);
}

void CaptureRun::abandon() {
    stop();
    dma_halted_ = true;
}

void CaptureRun::pop_fifo_word() {
    if (has_word()) return fifo_.pop_word();
    events_ |= QDDC_IRQ_STATUS_UNDERFLOW;
}

void CaptureRun::move_tail(std::uint32_t tail) {
    if (ring_ && tail < ring_->size && ring_->distance(ring_->tail, tail) <= ring_->filled()) {
        ring_->tail = tail;
    } else if (ring_ || tail != 0) {
        events_ |= QDDC_IRQ_STATUS_BAD_SETTING;
    }
}

bool CaptureRun::running() const {
    return !chain_.ended() || (ring_ && !dma_halted_ && fifo_.level() + samples_in_flight_ > 0);
}

}  // namespace qddc
