#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace qddc {

/// Where a chain's samples come from: ADC codes in the design's coding, I and Q interleaved if the ADC is complex.
class Source {
public:
    virtual ~Source() = default;

    /// Writes up to `samples` samples and returns how many. 0 means the end. Throws Error on bad input.
    virtual std::size_t read(std::int64_t* codes, std::size_t samples) = 0;

    /// The same for an ADC of at most 16 bits, where the unsigned codings use the 16 bits as unsigned.
    /// Override it only for speed: by default it narrows what read() gives.
    virtual std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc);

    /// How many samples there are in all, where that is known beforehand.
    virtual std::optional<std::uint64_t> length() const { return std::nullopt; }

    /// How many samples the ADC has clipped so far, where the samples go through its analog model.
    virtual std::optional<std::uint64_t> clipped_samples() const { return std::nullopt; }

    /// The radio frequency that lies at the input's DC, where a file states it.
    virtual std::optional<double> centre_hz() const { return std::nullopt; }

    /// Whether that frequency changes part-way through the input, which then has none.
    virtual bool retuned() const { return false; }

    /// The gain ahead of the converter for the next sample, if it has one that can be set.
    virtual std::optional<double> input_gain_db() const { return std::nullopt; }

    /// Sets that gain, from the next sample that is read.
    virtual void set_input_gain(double /*gain_db*/) {}

    /// What a user should know about the samples read so far.
    virtual std::vector<Warning> warnings() const { return {}; }
};

struct InputOptions {
    std::string format;   ///< An extension such as "cs16"; by default, the file's own.
    std::string column;   ///< A name or a number from 1, or two with a comma between them for I and Q.
    bool analog = false;  ///< Take even an integer file as a voltage, which goes through the ADC model.
};

/// The design's stimulus, through its ADC.
std::unique_ptr<Source> open_stimulus(const Design& design);

/// A sample file, or standard input for "-". Throws Error.
std::unique_ptr<Source> open_input(const Design& design, const std::string& path, const InputOptions& options = {});

/// Codes that are already in memory.
std::unique_ptr<Source> open_codes(const Design& design, std::vector<std::int64_t> codes);

}  // namespace qddc
