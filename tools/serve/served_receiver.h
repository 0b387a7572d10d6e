#pragma once

#include <qddc/source.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "stage/knobs.h"

namespace qddc {

/// What clients have set. The rest is as designed.
struct ClientSettings {
    std::map<int, std::int64_t> phase_steps;  ///< By stream of the tuning oscillator.
    std::optional<double> gain_db;

    bool operator==(const ClientSettings& other) const {
        return phase_steps == other.phase_steps && gain_db == other.gain_db;
    }
};

/// A design and its input as a radio: what can be tuned, and what the settings mean. Threads may share it.
class ServedReceiver {
public:
    using OpenSource = std::function<std::unique_ptr<Source>()>;

    /// `input_centre_hz` is the radio frequency at the input's DC; by default the input's own, or else 0.
    /// Throws Error if the input cannot be opened.
    ServedReceiver(Design served, OpenSource open, std::optional<double> input_centre_hz);

    const Design design;
    const OpenSource open_source;
    bool loops = false;
    bool keeps_real_time = false;

    /// The stage of the first oscillator that has a phase accumulator, if any does.
    std::optional<std::size_t> tuner() const { return tuner_; }

    /// The radio frequency that an output stream has at the centre of its band.
    double frequency_hz(const ClientSettings& settings, int stream) const;

    // Each of these returns why it cannot, or else "".

    /// `stream` may be Turn::all_streams. A stream that is made after the tuner shares it with the others.
    std::string tune(ClientSettings& settings, int stream, double frequency_hz) const;
    std::string set_gain(ClientSettings& settings, double gain_db) const;

    bool has_gain() const { return has_gain_; }
    double gain_db(const ClientSettings& settings) const { return settings.gain_db.value_or(design.adc.input_gain_db); }

private:
    /// An output stream as designed.
    struct Tuning {
        double frequency_hz = 0;
        int tuner_stream = 0;
        Phase phase{};
        double hz_a_turn = 0;  ///< How far a phase step of a whole turn moves that frequency.
    };

    bool has_gain_ = false;
    std::optional<std::size_t> tuner_;
    std::vector<Tuning> streams_;
};

}  // namespace qddc
