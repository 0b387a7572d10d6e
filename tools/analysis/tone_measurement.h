#pragma once

#include "analysis/line_causes.h"

namespace qddc {

struct Spur {
    double frequency_hz = 0;
    double level_dbfs = 0;
    std::string cause;  ///< As ExpectedLine's, or empty where nothing explains it.
    std::string detail;
};

/// A tone against all else within a band, DC aside. A figure that does not exist is not finite.
struct ToneFigures {
    double tone_hz = 0;
    double level_dbfs = 0;
    double snr_db = 0;
    double sinad_db = 0;
    double sinad_error_db = 0;  ///< The standard deviation that chance gives it.
    double sfdr_dbc = 0;
    double thd_dbc = 0;
    double noise_density_dbfs_hz = 0;  ///< Without the harmonics and `spurs`.
    std::vector<Spur> spurs;           ///< The strongest first.

    double enob() const { return (sinad_db - 1.76) / 6.02; }

    /// IEEE 1241's: the bits of an ideal converter of the same full scale, and with the same noise and distortion.
    double enob_full_scale() const { return (sinad_db - level_dbfs - power_db(1.5)) / power_db(4); }
};

struct ToneMeasurement {
    std::size_t samples = 0;  ///< How many of the record's were used.
    ToneFigures whole;        ///< Over the Nyquist band.
    double dc_dbfs = 0;
    double sine_fit_sinad_db = 0;
    double bandwidth_hz = 0;
    std::optional<ToneFigures> band;  ///< Nothing, if no steady tone lies within the band.
};

/// Measures the strongest line, and the strongest within ±`bandwidth_hz` / 2 unless that is 0. Where the record holds
/// no steady tone, it gives nothing and adds a warning that says why.
std::optional<ToneMeasurement> measure_tone(const Record& record, double bandwidth_hz, const LineCauses& causes,
                                            std::vector<Warning>& warnings);

/// The warning that goes with a missing measurement.
Warning no_spectrum(const std::string& reason);

}  // namespace qddc
