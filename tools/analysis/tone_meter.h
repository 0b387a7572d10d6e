#pragma once

#include <set>

#include "analysis/line_causes.h"
#include "analysis/local_noise.h"
#include "analysis/remainder.h"
#include "analysis/tone_measurement.h"

namespace qddc {

/// Weighs a tone against what remains of its record, in any band.
class ToneMeter {
public:
    /// `rest` must outlive this.
    ToneMeter(const Remainder& rest, SpectrumAnalyser& analyser, const LineCauses& causes);

    /// The figures within `edge_hz` of DC. It adds a warning for each that cannot be trusted.
    ToneFigures figures(double edge_hz, std::vector<Warning>& warnings) const;

private:
    class Band;
    struct Reading;

    BinRange bins_within(double edge_hz) const;
    bool floor_is_contradicted(BinRange bins) const;
    Reading read(double edge_hz, const std::vector<double>& noise_under_lines) const;
    Reading best_reading(double edge_hz, double chance_error) const;
    double take_harmonics(const Band& all, Band& noise, std::vector<Warning>& warnings) const;
    std::vector<Spur> take_spurs(const Band& all, Band& noise) const;
    void warn_of_close_spur(double strongest_spur, std::vector<Warning>& warnings) const;
    void warn_of_mirrored_spur(const std::vector<Spur>& spurs, std::vector<Warning>& warnings) const;

    const Remainder& rest_;
    SpectrumAnalyser& analyser_;
    std::vector<ExpectedLine> expected_;
    std::vector<double> known_hz_;  ///< DC, the tone and its harmonics.
    LocalNoise local_;
    std::set<long> spared_;  ///< The bins of spurs that lie among those of the tone or of DC.
    double tone_power_ = 0;
};

}  // namespace qddc
