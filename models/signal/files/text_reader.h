#pragma once

#include <array>

#include "signal/files/columns.h"
#include "signal/files/file_format.h"
#include "signal/files/radix_doubt.h"
#include "signal/files/sample_reader.h"
#include "signal/files/text_lines.h"
#include "signal/files/text_number.h"

namespace qddc {

/// What the text formats share: whether the file holds integers, the sign of bit patterns, X and Z, and line numbers.
class TextReader : public SampleReader {
public:
    /// So many values at the start decide whether the file holds integers, and how wide its patterns are.
    static constexpr std::size_t deciding_values = 65536;

    using SampleReader::read;
    std::size_t read(std::int64_t* values, std::size_t samples) override;
    std::size_t read(double* values, std::size_t samples) override;
    std::string place(std::size_t index) const override;
    std::vector<Warning> warnings() const override;

protected:
    struct Row {
        std::vector<Number> values;  ///< As many as a sample has.
        std::uint64_t line = 0;
    };

    TextReader(TextLines lines, const ReadOptions& options);

    /// The format's next sample; false at the end.
    virtual bool next_row(Row& row) = 0;

    /// A format's short cut: as many next samples as it can read quickly, and their lines. It may give none.
    virtual std::size_t read_plain(std::int64_t* /*values*/, std::uint64_t* /*lines*/, std::size_t /*samples*/) {
        return 0;
    }
    virtual std::size_t read_plain(double* /*values*/, std::uint64_t* /*lines*/, std::size_t /*samples*/) { return 0; }

    /// Reads the deciding values. A format calls it last in its constructor, with the columns that it will give.
    void start(const std::vector<ChosenColumn>& chosen);

    std::uint64_t samples_read() const { return samples_read_; }

    [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const;

    TextLines lines_;
    ReadOptions options_;
    std::optional<RadixDoubt> doubt_;  ///< A format that only assumes its radix shows this every word.

private:
    template <class Value>
    std::size_t read_values(Value* values, std::size_t samples);
    void decide_width(int stated_bits);
    void warn_of_unsigned_words(int bits);
    std::int64_t pattern_value(const Number& number, std::uint64_t line) const;
    std::int64_t integer_value(const Number& number, std::uint64_t line);
    double real_value(const Number& number, std::uint64_t line);

    std::vector<Row> first_rows_;
    std::uint64_t samples_read_ = 0;
    std::vector<std::uint64_t> latest_lines_;
};

/// Columns of numbers under an optional preamble: text, CSV, and instruments' exports. `radix` is the samples'.
std::unique_ptr<SampleReader> open_table(TextLines lines, int radix, const ReadOptions& options);

/// The contents of a memory: words for $readmemh or $readmemb, Intel HEX, a Xilinx .coe or a .mif.
std::unique_ptr<SampleReader> open_memory_image(TextLines lines, FileFormat::Kind kind, const ReadOptions& options);

}  // namespace qddc
