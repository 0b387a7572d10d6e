#pragma once

#include <qddc/design.h>

#include <optional>

#include "design/peak_search.h"
#include "stage/stage.h"

namespace qddc {

/// Where a chain comes closest to a mask, or misses it by most.
struct MaskPoint {
    double offset_hz = 0;
    double rejection_db = 0;
    double margin_db = 0;
};

/// What a chain does to a small tone on its first stream, rounding aside.
///
/// The wanted band lies around DC at the chain's baseband: the last place at which its rate is lowest. So the band's
/// centre is the input frequency that the mixers up to there move to DC, and any later mixer moves the band away again.
/// An offset is a distance from that centre. A figure that does not exist, such as a loss at a null, is not finite.
class ChainResponse {
public:
    /// Uses the design's ADC, its stages and its bandwidth.
    explicit ChainResponse(const Design& design);

    /// The band's centre at the ADC, and at the output.
    double centre_hz() const { return links_.front().centre_hz; }
    double output_centre_hz() const { return output_centre_hz_; }

    bool mixes() const;
    bool filters() const;

    /// Where the mixers put a tone from the ADC, before any decimation folds it.
    double mixed_hz(double input_hz) const;

    /// The gain for that tone, relative to the centre's.
    double tone_gain(double input_hz) const;

    /// The gain of all filters together, or of one stage, relative to the centre's.
    double at(double offset_hz) const;
    double stage_at(std::size_t stage, double offset_hz) const { return links_[stage].at(offset_hz); }

    /// The amplitude after a stage, in LSBs, of a full-scale tone at the centre, and of a full-scale constant.
    double amplitude(std::size_t stage) const;
    double pedestal_amplitude(std::size_t stage) const;

    /// Output dBFS less input dBFS, for a tone at the centre.
    double gain_db() const;

    /// The filters' delay at the centre, in samples of the ADC.
    double group_delay_samples() const;

    /// The samples of the ADC after which the output no longer shows that the chain started from zero.
    double settling_samples() const;

    /// The loss at the band's worse edge.
    double droop_db() const;

    /// Peak to peak over the band.
    double passband_ripple_db() const;

    /// The least loss of anything that folds into the band.
    double alias_rejection_db() const;

    /// The least loss of any image of the band.
    double image_rejection_db() const;

    /// Half of the highest rate at which a filter runs: how far a mask reaches.
    double top_hz() const;

    /// Nothing, if no entry of the mask starts below top_hz().
    std::optional<MaskPoint> weakest_point(const std::vector<MaskEntry>& mask) const;

    const std::vector<ResponseLink>& links() const { return links_; }

private:
    /// Follows a tone through the first `stages` stages. Returns its frequency and its gain, from LSBs to LSBs.
    std::pair<double, double> follow(double input_hz, std::size_t stages) const;

    /// Whether the response is the same on both sides of the centre.
    bool is_even() const;

    /// The strongest of the bands that lie at multiples of the rate after stage `at`, through stages `first` to `last`.
    double strongest_band(std::size_t at, std::size_t first, std::size_t last) const;

    std::vector<ResponseLink> links_;
    std::size_t baseband_ = 0;
    double output_centre_hz_ = 0;
    double full_scale_;
    double edge_hz_;
};

/// A magnitude as a loss.
double loss_db(double magnitude);

}  // namespace qddc
