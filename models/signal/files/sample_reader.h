#pragma once

#include <qddc/error.h>
#include <qddc/sample.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace qddc {

/// The Error for a file with nothing in it.
class NoSamples : public Error {
public:
    explicit NoSamples(const std::string& file) : Error(file + ": holds no samples") {}
};

struct ReadOptions {
    std::string format;           ///< An extension such as "cs16"; by default, the file's own.
    std::string column;           ///< A name or a number from 1, or two with a comma between them for I and Q.
    std::optional<bool> complex;  ///< What the caller needs; the other kind is then refused. By default, either.
    int bits = 0;                 ///< The width that gives hexadecimal values their sign; 0 if it is not known.
    bool is_signed = true;        ///< If false, hexadecimal values have no sign, and values may reach 2^64 - 1.
    bool keep_unknown = false;    ///< List samples with X or Z digits instead of refusing them.
    bool voltages = false;        ///< The caller sets the scale, so whole floats are no codes and padding bits stay.
    std::string format_option = "--input-format";  ///< What messages call `format`.
    int streams = 1;  ///< If there are several, `complex` must be given, and a sample is a frame of all of them.

    /// Values in a frame of several streams.
    std::size_t frame_values() const { return static_cast<std::size_t>(streams) * (complex.value_or(false) ? 2 : 1); }
};

/// What a file says about its samples.
struct FileInfo {
    std::string name;  ///< For messages.
    bool complex = false;
    bool integer = true;
    int bits = 0;                ///< The width of a binary integer type or of words, where it tells the scale; or 0.
    bool binary = false;         ///< Whether `bits` is the width of a type.
    bool unsigned_type = false;  ///< A binary type whose zero level is at mid-scale.
    std::optional<double> rate_hz;
    std::optional<double> centre_hz;
    bool retuned = false;  ///< The centre frequency changes part-way, so there is none.
    std::optional<std::uint64_t> length;
    std::vector<std::size_t> columns;  ///< Of a text file whose values are whole columns: which, from 0.

    std::size_t streams = 1;

    /// Values in a sample, or in a frame of several streams.
    std::size_t channels() const { return streams * (complex ? 2 : 1); }
};

/// A sample file of any format, read once, in order and in constant memory.
///
/// Each read() writes up to `samples` samples as the file has them, I and Q interleaved, and returns how many. 0 means
/// the end. Bad input throws Error, and so does a file with no samples.
class SampleReader {
public:
    virtual ~SampleReader() = default;

    const FileInfo& info() const { return info_; }

    /// Only for an integer file. An unsigned value above 2^63 - 1 keeps its 64 bits.
    virtual std::size_t read(std::int64_t* values, std::size_t samples) = 0;

    /// Every value is finite.
    virtual std::size_t read(double* values, std::size_t samples) = 0;

    /// Only for a binary integer type of at most 16 bits. An unsigned value keeps its 16 bits.
    virtual std::size_t read(std::int16_t* values, std::size_t samples);

    /// Where sample `index` of the latest read() is, as in "capture.txt:4097".
    virtual std::string place(std::size_t index) const = 0;

    /// The samples since the last call, counted from the file's first, that had X or Z digits. Such a value was given
    /// as 0.
    std::vector<std::uint64_t> take_unknown() { return std::exchange(unknown_, {}); }

    virtual std::vector<Warning> warnings() const { return warnings_; }

protected:
    /// Says that each sample has so many values. Throws Error if they are not a frame of the streams that are wanted.
    void set_values(std::size_t values, const ReadOptions& options);

    FileInfo info_;
    std::vector<std::uint64_t> unknown_;
    std::vector<Warning> warnings_;
};

/// Opens a sample file, or standard input for "-". Throws Error.
std::unique_ptr<SampleReader> open_reader(const std::string& path, const ReadOptions& options = {});

/// A file of integers, exactly as written, a piece at a time. It throws Error, also for a file of fractions.
class IntegerReader {
public:
    explicit IntegerReader(const std::string& path, const ReadOptions& options = {});

    const FileInfo& info() const { return reader_->info(); }

    /// Replaces `values` with the next frames. False at the end.
    bool read(std::vector<std::int64_t>& values);

    /// As SampleReader's; there are none without ReadOptions::keep_unknown.
    std::vector<std::uint64_t> take_unknown() { return reader_->take_unknown(); }

    std::vector<Warning> warnings() const;

private:
    std::unique_ptr<SampleReader> reader_;
    int signed_bits_;
    std::uint64_t used_bits_ = 0;
};

}  // namespace qddc
