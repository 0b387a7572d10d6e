#include <fmt/core.h>
#include <qddc/source.h>

#include <algorithm>
#include <cmath>

#include "blocks/adc/codes.h"
#include "signal/analog/converter.h"
#include "signal/files/columns.h"
#include "signal/files/sample_reader.h"
#include "signal/files/vector_ops.h"

namespace qddc {
namespace {

std::string misfit(const std::string& place, std::int64_t code, const AdcDesign& adc) {
    return place + ": " + misfit_text(adc, code);
}

/// A file of ADC codes.
class FileCodes : public Source {
public:
    FileCodes(const AdcDesign& adc, SampleReader& file)
        : adc_(adc),
          file_(file),
          zero_(file.info().unsigned_type && adc.has_signed_codes() ? std::uint64_t{1} << (file.info().bits - 1) : 0) {}

    std::size_t read(std::int64_t* codes, std::size_t samples) override {
        const std::size_t count = file_.read(codes, samples);
        const std::size_t values = count * file_.info().channels();
        const std::uint64_t zero = zero_;
        const auto least = static_cast<std::uint64_t>(adc_.min_code());
        std::uint64_t seen = 0;
        for (std::size_t n = 0; n < values; ++n) {
            const std::uint64_t code = static_cast<std::uint64_t>(codes[n]) - zero;
            codes[n] = static_cast<std::int64_t>(code);
            seen |= code - least;
        }
        for (std::size_t n = 0; n < values && (seen >> adc_.bits != 0 || is_bipolar()); ++n) check(codes[n], n);
        started_ = true;
        return count;
    }

    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override {
        const FileInfo& info = file_.info();
        if (!info.binary || info.bits > 16 || is_bipolar()) return Source::read_narrow(codes, samples, adc);
        const std::size_t count = file_.read(codes, samples);
        const std::size_t values = count * info.channels();
        if (zero_ != 0) add_offset(codes, values, static_cast<std::int16_t>(0 - zero_));

        // At 16 bits an unsigned coding's upper half looks like the negative values of a signed type.
        const bool signed_codes = !info.unsigned_type || zero_ != 0;
        const int bits = signed_codes && adc_.min_code() == 0 ? std::min(adc_.bits, 15) : adc_.bits;
        if (bits == 16 || all_within(codes, values, static_cast<std::int16_t>(adc_.min_code()), bits)) return count;
        for (std::size_t n = 0; n < values; ++n)
            check(signed_codes ? codes[n] : static_cast<std::uint16_t>(codes[n]), n);
        return count;
    }

private:
    bool is_bipolar() const { return adc_.coding == Coding::bipolar; }

    void check(std::int64_t code, std::size_t index) const {
        if (adc_.has_code(code)) return;
        const bool other_coding =
            zero_ != 0 || adc_.bits == 1 || (code < 0 ? adc_.min_code() == 0 : code < 2 * adc_.mid_scale());
        const FileInfo& info = file_.info();
        std::string mend = fmt::format("set adc.bits{}, or use --analog", other_coding ? " or adc.coding" : "");
        if (other_coding && code > 0 && adc_.bits > 1 && !info.columns.empty()) {
            mend += fmt::format("; if the file has two's-complement words printed as unsigned, give {}",
                                low_bits_option(info.columns, adc_.bits));
        }
        if (!started_ && index == 0 && !info.columns.empty()) mend += "; if it is no sample, put # in front of it";
        throw Error(fmt::format("{}{}; {}", misfit(file_.place(index / info.channels()), code, adc_),
                                zero_ == 0 ? "" : fmt::format(" once the type's mid-scale, {}, is taken off", zero_),
                                mend));
    }

    AdcDesign adc_;
    SampleReader& file_;
    std::uint64_t zero_;  ///< The file's value for code 0.
    bool started_ = false;
};

/// A file, as codes or through the analog model.
class FileSource : public Source {
public:
    FileSource(const Design& design, std::unique_ptr<SampleReader> file, bool analog) : file_(std::move(file)) {
        const FileInfo& info = file_->info();
        if (analog || !info.integer) {
            codes_ = std::make_unique<Converter>(design, recorded_waveforms(design, *file_), info.length);
        } else {
            codes_ = std::make_unique<FileCodes>(design.adc, *file_);
            if (design.adc.impairments.any()) {
                warnings_.push_back(
                    {"impairments-bypassed",
                     info.name +
                         " holds ADC codes, so the design's impairments did not act; use --analog to apply them"});
            }
            if (design.adc.input_gain_db != 0 || !design.adc.gain_changes.empty()) {
                warnings_.push_back(
                    {"impairments-bypassed",
                     info.name + " holds ADC codes, so adc.input_gain_db did not act; use --analog to apply it"});
            }
        }
        // A WAV file's rate is rounded to an integer, and a column of times has few digits.
        const double rate_hz = design.adc.output.rate_hz;
        if (info.rate_hz && std::abs(*info.rate_hz - rate_hz) > std::max(0.5, info.binary ? 0 : 1e-5 * rate_hz)) {
            warnings_.push_back(
                {"rate-differs", fmt::format("{} was sampled at {:.10g} Hz, but adc.sample_rate is {:.10g} Hz; every "
                                             "frequency and time here follows the design",
                                             info.name, *info.rate_hz, rate_hz)});
        }
    }

    std::size_t read(std::int64_t* codes, std::size_t samples) override { return codes_->read(codes, samples); }
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override {
        return codes_->read_narrow(codes, samples, adc);
    }
    std::optional<std::uint64_t> length() const override { return file_->info().length; }
    std::optional<std::uint64_t> clipped_samples() const override { return codes_->clipped_samples(); }
    std::optional<double> input_gain_db() const override { return codes_->input_gain_db(); }
    void set_input_gain(double gain_db) override { codes_->set_input_gain(gain_db); }
    std::optional<double> centre_hz() const override { return file_->info().centre_hz; }
    bool retuned() const override { return file_->info().retuned; }

    std::vector<Warning> warnings() const override {
        auto all = warnings_;
        for (const auto& more : {file_->warnings(), codes_->warnings()})
            all.insert(all.end(), more.begin(), more.end());
        return all;
    }

private:
    std::unique_ptr<SampleReader> file_;
    std::unique_ptr<Source> codes_;
    std::vector<Warning> warnings_;
};

class MemoryCodes : public Source {
public:
    MemoryCodes(const AdcDesign& adc, std::vector<std::int64_t> codes)
        : codes_(std::move(codes)), channels_(static_cast<std::size_t>(adc.output.values())) {
        if (codes_.size() % channels_ != 0) {
            throw Error(adc.output.streams == 1
                            ? "an I/Q ADC needs an even number of codes"
                            : fmt::format("{} codes are no whole number of frames of {}", codes_.size(), channels_));
        }
        for (std::size_t n = 0; n < codes_.size(); ++n) {
            if (adc.has_code(codes_[n])) continue;
            throw Error(misfit(fmt::format("sample {}", n / channels_), codes_[n], adc));
        }
    }

    std::size_t read(std::int64_t* codes, std::size_t samples) override {
        const std::size_t count = std::min(samples, (codes_.size() - next_) / channels_);
        std::copy_n(codes_.data() + next_, count * channels_, codes);
        next_ += count * channels_;
        return count;
    }

    std::optional<std::uint64_t> length() const override { return codes_.size() / channels_; }

private:
    std::vector<std::int64_t> codes_;
    std::size_t channels_;
    std::size_t next_ = 0;
};

}  // namespace

std::size_t Source::read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) {
    std::array<std::int64_t, 2048> wide;
    const auto channels = static_cast<std::size_t>(adc.output.values());
    std::size_t done = 0;
    while (done < samples) {
        const std::size_t wanted = std::min(samples - done, wide.size() / channels);
        const std::size_t got = read(wide.data(), wanted);
        for (std::size_t n = 0; n < got * channels; ++n) {
            if (!adc.has_code(wide[n])) throw Error(misfit("the source", wide[n], adc));
            codes[done * channels + n] = static_cast<std::int16_t>(wide[n]);
        }
        done += got;
        if (got < wanted) break;
    }
    return done;
}

std::unique_ptr<Source> open_stimulus(const Design& design) {
    return std::make_unique<Converter>(design, stimulus_waveforms(design), design.stimulus.samples);
}

std::unique_ptr<Source> open_input(const Design& design, const std::string& path, const InputOptions& options) {
    ReadOptions read;
    read.format = options.format;
    read.column = options.column;
    read.voltages = options.analog;
    read.complex = design.adc.output.complex;
    read.streams = design.adc.output.streams;
    read.bits = design.adc.code_bits();
    read.is_signed = design.adc.has_signed_codes();
    return std::make_unique<FileSource>(design, open_reader(path, read), options.analog);
}

std::unique_ptr<Source> open_codes(const Design& design, std::vector<std::int64_t> codes) {
    return std::make_unique<MemoryCodes>(design.adc, std::move(codes));
}

}  // namespace qddc
