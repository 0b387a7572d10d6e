#include "tlm/register_file.h"

#include <algorithm>
#include <cmath>

#include "tlm/register_rules.h"

namespace qddc {
namespace {

std::uint32_t format_word(const WordLayout& layout) {
    const SampleFormat& format = layout.format;
    return format.bits << QDDC_FORMAT_BITS_LSB | (format.is_signed ? QDDC_FORMAT_SIGNED : 0) |
           (format.complex ? QDDC_FORMAT_COMPLEX : 0) | (layout.packed ? QDDC_FORMAT_PACKED : 0) |
           layout.stream_words() << QDDC_FORMAT_WORDS_LSB |
           static_cast<std::uint32_t>(format.streams - 1) << QDDC_FORMAT_LAST_STREAM_LSB;
}

}  // namespace

RegisterFile::RegisterFile(const Design& design, std::uint32_t fifo_depth, bool free_running) : layout_{design.output} {
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] = register_rules[k].reset;
    RegisterFile& self = *this;
    for (const auto& [offset, value] : named_block_registers(design)) self[offset] = value;
    self[QDDC_REG_CAPABILITIES] |= (design.adc.output.complex ? QDDC_CAPABILITIES_COMPLEX_ADC : 0) |
                                   design.clock.lanes << QDDC_CAPABILITIES_LANES_LSB | QDDC_CAPABILITIES_LIVE |
                                   (free_running ? QDDC_CAPABILITIES_FREE_RUNNING : 0);
    const Tuning designed = designed_tuning(design);
    self[QDDC_REG_FORMAT] = format_word(layout_);
    self[QDDC_REG_DECIMATION] = designed.decimation;
    self[QDDC_REG_FIFO_DEPTH] = fifo_depth;
    self[QDDC_REG_RING_BURST] = std::max(fifo_depth / 4, 1U);
    self[QDDC_REG_SHIFT] = designed.shift;
    set_pair(QDDC_REG_SAMPLE_RATE_LO, std::llround(design.adc.output.rate_hz));
    set_pair(QDDC_REG_PHASE_STEP_LO, designed.phase_step);
    set_pair(QDDC_REG_START_PHASE_LO, designed.start_phase);
}

void RegisterFile::set_pair(std::uint32_t low, std::uint64_t value) {
    (*this)[low] = static_cast<std::uint32_t>(value);
    (*this)[low + 4] = static_cast<std::uint32_t>(value >> 32);
}

void RegisterFile::write(std::uint32_t offset, std::uint32_t value) {
    const std::uint32_t writable = register_rules[offset / 4].writable;
    (*this)[offset] = ((*this)[offset] & ~writable) | (value & writable);
    if (offset != QDDC_REG_OPTIONS) return;
    if (!layout_.can_pack()) (*this)[offset] &= ~QDDC_OPTIONS_PACK;
    layout_.packed = ((*this)[offset] & QDDC_OPTIONS_PACK) != 0;
    (*this)[QDDC_REG_FORMAT] = format_word(layout_);
}

bool RegisterFile::is_plain(std::uint32_t offset) {
    constexpr std::uint32_t acting[] = {QDDC_REG_CONTROL, QDDC_REG_RING_TAIL, QDDC_REG_ADC_WINDOW,
                                        QDDC_REG_OUTPUT_WINDOW};
    return register_rules[offset / 4].writable != 0 && std::count(std::begin(acting), std::end(acting), offset) == 0;
}

Tuning RegisterFile::tuning() const {
    return {(*this)[QDDC_REG_SHIFT], pair(QDDC_REG_PHASE_STEP_LO), pair(QDDC_REG_START_PHASE_LO),
            (*this)[QDDC_REG_DECIMATION], static_cast<std::int8_t>((*this)[QDDC_REG_SCALE])};
}

std::optional<DmaRing> RegisterFile::ring() const {
    const DmaRing ring{pair(QDDC_REG_RING_BASE_LO), (*this)[QDDC_REG_RING_SIZE], (*this)[QDDC_REG_RING_BURST],
                       ((*this)[QDDC_REG_CONTROL] & QDDC_CONTROL_STAMP) != 0};
    if (ring.size < 2 || ring.burst < 1 || ring.burst > (*this)[QDDC_REG_FIFO_DEPTH]) return std::nullopt;
    const bool wraps = ring.size * ring.place_bytes(layout_.frame_words()) - 1 > ~ring.base;
    if (ring.base % 4 != 0 || wraps) return std::nullopt;
    return ring;
}

}  // namespace qddc
