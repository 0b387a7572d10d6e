#pragma once

#include <qddc/block_design.h>

#include <optional>
#include <vector>

namespace qddc {

enum class Coding { twos_complement, offset_binary, unsigned_binary, bipolar };

/// One of the converters that take samples in turn. Its errors add to the ADC's own.
struct Core {
    double offset_lsb = 0;
    double gain_error = 0;
    double skew_s = 0;  ///< How late it samples.
};

/// The converter's analog flaws. All are off by default.
struct Impairments {
    std::optional<double> noise_dbfs;  ///< White, over the whole Nyquist band.
    double jitter_s = 0;               ///< Root mean square.
    double offset_lsb = 0;
    double gain_error = 0;
    std::optional<double> hd2_dbc;  ///< For a full-scale tone.
    std::optional<double> hd3_dbc;
    /// At points spread evenly from one end of the range to the other; none, or two or more.
    std::vector<double> inl_lsb;
    std::vector<Core> cores;  ///< Sample n is taken by core n, cyclically. Empty without interleaving.

    /// Whether any sample is taken off its ideal instant.
    bool delays_samples() const;
    bool any() const;
};

/// A sigma-delta loop around the quantiser, which shapes its error by (1 - z^-1)^order.
struct Modulator {
    int order = 2;
    bool at_quarter_rate = false;     ///< Puts -z^2 for z, so that the noise has its null at Fs/4.
    std::optional<double> peak_gain;  ///< Of the shaping, which a Butterworth denominator then holds to this.
};

inline constexpr double max_input_gain_db = 200;

/// The gain ahead of the converter, from one sample on.
struct GainChange {
    std::uint64_t sample = 0;
    double gain_db = 0;
};

struct AdcDesign {
    int bits = 0;
    Coding coding = Coding::twos_complement;
    Impairments impairments;
    BlockTiming timing;
    SampleFormat output;  ///< Has the sample rate, the streams, and whether each is an I/Q pair.
    std::optional<Modulator> modulator{};
    double input_gain_db = 0;                ///< Ahead of the converter and its flaws.
    std::vector<GainChange> gain_changes{};  ///< In the order of their samples.

    bool has_signed_codes() const { return coding == Coding::twos_complement || coding == Coding::bipolar; }

    /// The width of a code, which is `bits` but for the codes -1 and +1.
    int code_bits() const { return coding == Coding::bipolar ? 2 : bits; }

    bool has_code(Sample code) const {
        return code >= min_code() && code <= max_code() && (code != 0 || coding != Coding::bipolar);
    }

    Sample min_code() const { return has_signed_codes() ? -mid_scale() : 0; }
    Sample max_code() const { return coding == Coding::bipolar ? 1 : min_code() + 2 * mid_scale() - 1; }
    Sample mid_scale() const { return Sample{1} << (bits - 1); }

    /// The code for which 0 goes on to the next block.
    Sample zero_code() const { return coding == Coding::offset_binary ? mid_scale() : 0; }
};

}  // namespace qddc
