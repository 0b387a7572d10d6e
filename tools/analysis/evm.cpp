#include "analysis/evm.h"

#include <fmt/core.h>

#include "analysis/line_causes.h"
#include "design/chain.h"
#include "design/response.h"
#include "signal/analog/pulse_train.h"
#include "text/quantity.h"

namespace qddc {
namespace {

constexpr std::int64_t min_symbols = 32;

/// The matched filter, from a table so fine that interpolating it costs nothing above -120 dB.
class MatchedFilter {
public:
    explicit MatchedFilter(double rolloff) {
        for (int k = 0; k <= (PulseTrain::half_span + 1) * points; ++k)
            table_.push_back(root_raised_cosine(static_cast<double>(k) / points, rolloff));
    }

    double at(double time) const {
        const double position = std::abs(time) * points;
        const auto k = static_cast<std::size_t>(position);
        return table_[k] + (position - static_cast<double>(k)) * (table_[k + 1] - table_[k]);
    }

private:
    static constexpr int points = 1024;
    std::vector<double> table_;
};

}  // namespace

std::optional<Evm> measure_evm(const Design& design, const Record& record, std::uint64_t first_output,
                               std::vector<Warning>& warnings) {
    const auto refuse = [&](const std::string& reason) {
        warnings.push_back({"no-evm", "there is no EVM: " + reason});
        return std::nullopt;
    };
    const QpskCarrier& carrier = design.stimulus.qpsk.front();
    const double occupied_hz = carrier.symbol_rate_hz * (1 + carrier.rolloff);
    if (occupied_hz > record.rate_hz * (1 + 1e-9)) {
        return refuse(fmt::format("the carrier is {} wide, more than the output rate; lower its symbol rate",
                                  format_hz(occupied_hz)));
    }
    const double side_hz = wanted_side_hz(design, carrier.frequency_hz);
    if (!record.complex &&
        std::abs(std::remainder(2 * after_mixer_hz(design, side_hz), record.rate_hz)) < carrier.symbol_rate_hz) {
        return refuse(
            "the output is real, and the carrier overlaps its own mirror; move it away from DC and from "
            "half the output rate");
    }
    const double delay_samples = ChainResponse(design).group_delay_samples();
    if (!std::isfinite(delay_samples)) return refuse("the filter passes no DC, so the symbols' timing is not known");

    // Times are in symbol periods at the ADC's input.
    const double period = carrier.symbol_rate_hz / record.rate_hz;
    const double start =
        (output_position(design, first_output) - delay_samples) * carrier.symbol_rate_hz / design.adc.output.rate_hz;
    const double end = start + (static_cast<double>(record.samples.size()) - 1) * period;
    const auto first = static_cast<std::int64_t>(std::ceil(start)) + PulseTrain::half_span;
    const auto last = static_cast<std::int64_t>(std::floor(end)) - PulseTrain::half_span;
    if (last - first < min_symbols) {
        return refuse(fmt::format("it needs {} symbols; raise stimulus.samples and analysis.samples",
                                  min_symbols + 2 * PulseTrain::half_span + 2));
    }

    const double radians = -two_pi * after_mixer_hz(design, side_hz) / record.rate_hz;
    std::vector<std::complex<double>> baseband;
    for (std::size_t n = 0; n < record.samples.size(); ++n) {
        const auto value = record.samples[n] * std::polar(1.0, radians * static_cast<double>(n));
        baseband.push_back(side_hz == carrier.frequency_hz ? value : std::conj(value));
    }

    const MatchedFilter filter(carrier.rolloff);
    PulseTrain sent =
        PulseTrain::qpsk(carrier.rolloff, design.stimulus.seed, instance_of(carrier.stream.value_or(0), 0));
    Evm evm;
    std::complex<double> gain;
    for (std::int64_t k = first; k <= last; ++k) {
        const double centre = static_cast<double>(k) - start;
        std::complex<double> sum;
        for (auto n = static_cast<std::size_t>(std::ceil((centre - PulseTrain::half_span) / period));
             n < baseband.size(); ++n) {
            const double time = static_cast<double>(n) * period - centre;
            if (time >= PulseTrain::half_span) break;
            sum += baseband[n] * filter.at(time);
        }
        evm.symbols.push_back(sum);
        gain += sum * std::conj(sent.symbol(k)) / static_cast<double>(last - first + 1);
    }
    if (gain == 0.0) return refuse("nothing of the carrier reaches the output; raise its level");

    double error = 0;
    std::int64_t k = first;
    for (auto& symbol : evm.symbols) error += std::norm((symbol /= gain) - sent.symbol(k++));
    evm.percent = 100 * std::sqrt(error / static_cast<double>(evm.symbols.size()));
    return evm;
}

}  // namespace qddc
