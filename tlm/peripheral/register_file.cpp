#include "tlm/register_file.h"

#include <algorithm>
#include <cmath>

#include "tlm/register_rules.h"

namespace qddc {
namespace {

std::uint32_t capabilities(const Design& design) {
    const bool has_oscillator = has_tunable_oscillator(design);
    const int phase_bits = has_oscillator ? design.mixer->oscillator->phase_bits : 0;
    return (design.mixer ? QDDC_CAPABILITIES_MIXER : 0) | (has_oscillator ? QDDC_CAPABILITIES_OSCILLATOR : 0) |
           (design.cic ? QDDC_CAPABILITIES_CIC : 0) | (design.fir ? QDDC_CAPABILITIES_FIR : 0) |
           (design.adc.output.complex ? QDDC_CAPABILITIES_COMPLEX_ADC : 0) |
           possible_shifts(design) << QDDC_CAPABILITIES_SHIFTS_LSB | phase_bits << QDDC_CAPABILITIES_PHASE_BITS_LSB |
           design.clock.lanes << QDDC_CAPABILITIES_LANES_LSB;
}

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
    const Tuning designed = designed_tuning(design);
    RegisterFile& self = *this;
    self[QDDC_REG_CAPABILITIES] =
        capabilities(design) | QDDC_CAPABILITIES_LIVE | (free_running ? QDDC_CAPABILITIES_FREE_RUNNING : 0);
    self[QDDC_REG_FORMAT] = format_word(layout_);
    self[QDDC_REG_MAX_DECIMATION] = self[QDDC_REG_DECIMATION] = designed.decimation;
    self[QDDC_REG_FIR_DECIMATION] = design.fir ? design.fir->decimation : 1;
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
