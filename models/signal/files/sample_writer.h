#pragma once

#include <qddc/error.h>
#include <qddc/sample.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace qddc {

/// A sample file of any format. As with OutputFile, nothing is at its path until commit(). Failures throw Error.
class SampleWriter {
public:
    virtual ~SampleWriter() = default;
    /// `count` frames, each with a sample of every stream.
    virtual void write(const Iq* samples, std::size_t count) = 0;
    /// For samples that turn out to have no one centre frequency. Call it before flush().
    virtual void forget_centre() {}
    /// As OutputFile::flush().
    virtual void flush() = 0;
    virtual void commit() = 0;
    virtual std::vector<Warning> warnings() const { return {}; }
};

/// Opens `path`, or standard output for "-". `format` is an extension such as "cs16"; if empty, the path's own.
/// `centre_hz`, the radio frequency that lies at DC, is kept by formats that have a place for it.
/// Throws Error for a type that cannot hold the samples.
std::unique_ptr<SampleWriter> open_output(const std::string& path, const std::string& format,
                                          const SampleFormat& samples, std::optional<double> centre_hz = std::nullopt);

}  // namespace qddc
