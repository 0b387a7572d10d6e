#include "blocks/mixer/mixer.h"
#include "stage/names.h"

namespace qddc {

Neighbours MixerStage::neighbours(const SignalRange& /*input*/) const {
    constexpr std::size_t most_start_phases = 256;
    Neighbours neighbours;
    Changes& gross = neighbours.gross;
    gross.others("shift", {"-fs/4", "+fs/4", "fs/2", "none"});
    if (has_accumulator(design)) {
        add_phase_neighbours(phase_of(design), input.rate_hz, neighbours);
        gross.around("table_bits", design.oscillator->table_bits, 2);
        gross.others("table_offset", {"0", "0.5"});
    } else if (const std::size_t rows = design.sequence.size(); rows <= most_start_phases) {
        for (std::size_t phase = 0; phase < rows; ++phase) {
            if (phase != design.start_phase) gross.to("start_phase", std::to_string(phase));
        }
    } else {
        gross.around("start_phase", static_cast<std::int64_t>(design.start_phase % rows + rows), most_start_phases / 2);
    }
    if (design.oscillator) {
        gross.around("amplitude_bits", design.oscillator->amplitude_bits, 2);
        gross.others("table_rounding", {"floor", "zero", "half_away", "half_even"});
    } else {
        neighbours.subtle.others("negation", negation_names, name_of(design.negation));
    }
    return neighbours;
}

}  // namespace qddc
