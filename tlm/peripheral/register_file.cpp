#include "tlm/register_file.h"

#include <algorithm>
#include <cmath>

#include "tlm/register_rules.h"
#include "tlm/sample_words.h"

namespace qddc {
namespace {

std::uint32_t capabilities(const Design& design) {
    const bool has_oscillator = has_tunable_oscillator(design);
    const int phase_bits = has_oscillator ? design.mixer->oscillator->phase_bits : 0;
    return (design.mixer ? QDDC_CAPABILITIES_MIXER : 0) | (has_oscillator ? QDDC_CAPABILITIES_OSCILLATOR : 0) |
           (design.cic ? QDDC_CAPABILITIES_CIC : 0) | (design.fir ? QDDC_CAPABILITIES_FIR : 0) |
           possible_shifts(design) << QDDC_CAPABILITIES_SHIFTS_LSB | phase_bits << QDDC_CAPABILITIES_PHASE_BITS_LSB |
           design.clock.lanes << QDDC_CAPABILITIES_LANES_LSB;
}

std::uint32_t format_word(const SampleFormat& format) {
    return format.bits << QDDC_FORMAT_BITS_LSB | (format.is_signed ? QDDC_FORMAT_SIGNED : 0) |
           (format.complex ? QDDC_FORMAT_COMPLEX : 0) | sample_words(format) << QDDC_FORMAT_WORDS_LSB;
}

}  // namespace

RegisterFile::RegisterFile(const Design& design, std::uint32_t fifo_depth) {
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] = register_rules[k].reset;
    const Tuning designed = designed_tuning(design);
    RegisterFile& self = *this;
    self[QDDC_REG_CAPABILITIES] = capabilities(design);
    self[QDDC_REG_FORMAT] = format_word(design.output);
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
}

Tuning RegisterFile::tuning() const {
    return {(*this)[QDDC_REG_SHIFT], pair(QDDC_REG_PHASE_STEP_LO), pair(QDDC_REG_START_PHASE_LO),
            (*this)[QDDC_REG_DECIMATION], static_cast<std::int8_t>((*this)[QDDC_REG_SCALE])};
}

std::optional<DmaRing> RegisterFile::ring(const SampleFormat& format) const {
    const DmaRing ring{pair(QDDC_REG_RING_BASE_LO), (*this)[QDDC_REG_RING_SIZE], (*this)[QDDC_REG_RING_BURST],
                       ((*this)[QDDC_REG_CONTROL] & QDDC_CONTROL_STAMP) != 0};
    if (ring.size < 2 || ring.burst < 1 || ring.burst > (*this)[QDDC_REG_FIFO_DEPTH]) return std::nullopt;
    const bool wraps = ring.size * ring.place_bytes(sample_words(format)) - 1 > ~ring.base;
    if (ring.base % 4 != 0 || wraps) return std::nullopt;
    return ring;
}

}  // namespace qddc
