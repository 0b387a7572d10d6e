// The input is a byte of options, a line for --column, and what scratch_sample_file() takes.

#include <algorithm>
#include <array>
#include <cmath>

#include "fuzzing.h"
#include "signal/files/sample_reader.h"

namespace qddc::test {
namespace {

ReadOptions options_in(unsigned char byte, const std::string& column) {
    ReadOptions options;
    options.column = column;
    if ((byte & 1) != 0) options.complex = (byte & 2) != 0;
    options.is_signed = (byte & 4) == 0;
    options.keep_unknown = (byte & 8) != 0;
    options.bits = std::array{0, 1, 14, 64}[byte >> 4 & 3];
    return options;
}

template <class Value>
void read_all(SampleReader& reader) {
    constexpr std::size_t block = 61;
    constexpr std::uint64_t enough = 20000;  // A few bytes of a .mif can stand for millions of samples.
    std::vector<Value> values(block * reader.info().channels());
    std::uint64_t total = 0;
    while (const std::size_t count = reader.read(values.data(), block)) {
        insist(count <= block, "a reader gives no more than was asked");
        insist(std::all_of(values.begin(), values.end(), [](Value v) { return std::isfinite(v); }),
               "values are finite");
        reader.place(count - 1);
        if ((total += count) > enough) return;
    }
    insist(total > 0, "a file without samples is refused");
    insist(total == reader.info().length.value_or(total), "a file has the length that was announced");
    reader.warnings();
}

}  // namespace

void fuzz(std::string_view input) {
    if (input.empty()) return;
    const auto byte = static_cast<unsigned char>(input[0]);
    input.remove_prefix(1);
    const ReadOptions options = options_in(byte, take_until('\n', input));
    const auto reader = open_reader(scratch_sample_file(input), options);
    const FileInfo& info = reader->info();
    insist(!info.rate_hz || (std::isfinite(*info.rate_hz) && *info.rate_hz > 0), "a stated rate is above 0");
    if (!info.integer || (byte & 128) != 0) return read_all<double>(*reader);
    if (info.binary && info.bits <= 16 && (byte & 64) != 0) return read_all<std::int16_t>(*reader);
    read_all<std::int64_t>(*reader);
}

}  // namespace qddc::test
