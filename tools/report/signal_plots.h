#pragma once

#include "analysis/tone_measurement.h"
#include "report/page.h"

namespace qddc {

/// A unit in which frequencies up to `greatest_hz` read well. Without a rate, it is the sample rate.
struct FrequencyAxis {
    FrequencyAxis(double greatest_hz, bool has_rate);

    double hz = 1;
    std::string label;
};

/// The spectrum with its tone and spurs marked, and `band` shaded unless it is empty. Too short a record adds nothing.
void add_spectrum_plot(Page& page, const Record& record, const std::optional<ToneMeasurement>& tone,
                       std::pair<double, double> band_hz, bool has_rate = true);

/// The figures over the whole band and within the wanted one, and the spurs with their causes.
void add_tone_tables(Page& page, const ToneMeasurement& tone, bool has_rate = true);

/// The record's first samples.
void add_waveform(Page& page, const Record& record);

}  // namespace qddc
