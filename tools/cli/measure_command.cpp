#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "analysis/spectrum_figures.h"
#include "figures/design_figures.h"
#include "report/capture_report.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "text/quantity.h"

namespace qddc {
namespace {

std::optional<double> positive_quantity(const char* option, const std::string& text, Unit unit) {
    if (text.empty()) return std::nullopt;
    try {
        const double value = parse_quantity(text, unit);
        if (value < 1e-30 || value > 1e30) throw Error("must be above 0, and from 1e-30 to 1e30");
        return value;
    } catch (const Error& error) {
        throw Error(fmt::format("{}: {}", option, error.what()));
    }
}

Json capture_json(const Capture& capture) {
    return {
        {"samples", capture.samples},
        {"complex", capture.info.complex},
        {"rate_hz", capture.has_rate ? Json(capture.record.rate_hz) : Json()},
        {"centre_hz", capture.info.centre_hz ? Json(*capture.info.centre_hz) : Json()},
        {"bits", capture.bits ? Json(*capture.bits) : Json()},
        {"full_scale", capture.full_scale},
        {"min", capture.least},
        {"max", capture.greatest},
        {"mean", capture.info.complex ? Json{capture.mean.real(), capture.mean.imag()} : Json(capture.mean.real())}};
}

class Measure final : public Command {
    Usage usage() override {
        return {"measure",
                "Measure SNR, SINAD, SFDR, THD and spurs in any capture of a tone",
                {{"FILE", "", "the capture; - is standard input", &path_, true},
                 {"--input-format", "EXT", "its format, such as s16, if not its extension", &options_.read.format},
                 {"--column", "C[,C]", "its column, by name or number from 1; two for I and Q", &options_.read.column},
                 {"--rate", "RATE", "its sample rate, such as 2.048GHz, if it does not state one", &rate_},
                 {"--bits", "B", "the converter's bits, which set an integer file's full scale", &bits_},
                 {"--unsigned", "", "hexadecimal values are not two's complement", &unsigned_},
                 {"--full-scale", "VALUE", "the amplitude of 0 dBFS in the file's units; for fractions, 1 by default",
                  &full_scale_},
                 {"--bandwidth", "WIDTH", "also measure within this band, both sides of DC together", &bandwidth_},
                 {"--harmonics", "N", "count harmonics 2 to N as distortion; 6 by default, and 10 in IEEE 1241",
                  &harmonics_},
                 {"--samples", "N", "measure at most so many from the start; 1048576 by default", &samples_},
                 {"--report", "FILE.html", "write a page of results and plots", &report_path_}},
                {"qddc measure capture.txt --rate 2.048GHz --bits 14",
                 "qddc measure scope.csv --column CH2 --report scope.html"}};
    }

    CaptureOptions checked_options() const {
        if (bits_ && (*bits_ < 1 || *bits_ > 64)) throw Error("--bits: must be from 1 to 64");
        if (samples_ < 64 || samples_ > 1 << 22) throw Error("--samples: must be from 64 to 4194304");
        if (harmonics_ < 2 || harmonics_ > 50) throw Error("--harmonics: must be from 2 to 50");
        CaptureOptions options = options_;
        options.read.bits = static_cast<int>(bits_.value_or(0));
        options.read.is_signed = !unsigned_;
        options.rate_hz = positive_quantity("--rate", rate_, Unit::hertz);
        options.full_scale = positive_quantity("--full-scale", full_scale_, Unit::none);
        options.read.voltages = options.full_scale.has_value();
        options.max_samples = static_cast<std::size_t>(samples_);
        return options;
    }

    void run(Outcome& outcome) override {
        const auto bandwidth_hz = positive_quantity("--bandwidth", bandwidth_, Unit::hertz);
        outcome.note_files({path_}, {report_path_});
        const auto report = report_path_.empty() ? nullptr : std::make_unique<OutputFile>(report_path_);

        const Capture capture = read_capture(path_, checked_options());
        if (bandwidth_hz && !capture.has_rate) throw Error("--bandwidth: the capture's rate is not known; give --rate");
        if (bandwidth_hz > capture.record.rate_hz)
            throw Error("--bandwidth: must not be above the rate, " + format_hz(capture.record.rate_hz));
        outcome.warnings = capture.warnings;
        const LineCauses causes = capture_causes(capture.info.complex, static_cast<int>(harmonics_));
        const auto tone = measure_tone(capture.record, bandwidth_hz.value_or(0), causes, outcome.warnings);

        outcome.json = capture_json(capture);
        outcome.json["spectrum"] = spectrum_json(tone, capture.record, capture.has_rate);
        outcome.text = capture.info.name + '\n' + report_line("capture", capture_summary(capture)) +
                       report_line("values", fmt::format("{:.10g} to {:.10g}", capture.least, capture.greatest)) +
                       spectrum_text(tone, capture.has_rate);
        if (!report) return;
        report->write(capture_report(capture, tone, outcome.warnings));
        report->commit();
    }

    std::string path_;
    CaptureOptions options_;
    std::string rate_;
    std::optional<std::int64_t> bits_;
    bool unsigned_ = false;
    std::string full_scale_;
    std::string bandwidth_;
    std::int64_t harmonics_ = AnalysisDesign{}.harmonics;
    std::int64_t samples_ = static_cast<std::int64_t>(options_.max_samples);
    std::string report_path_;
};

const Registered<Measure> measure_entry(30);

}  // namespace
}  // namespace qddc
