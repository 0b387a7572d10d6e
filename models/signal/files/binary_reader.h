#pragma once

#include "signal/files/byte_stream.h"
#include "signal/files/raw_type.h"
#include "signal/files/sample_reader.h"

namespace qddc {

/// What a binary format's header says: frames of `columns` samples, each of one value or of I and Q.
struct BinaryLayout {
    static constexpr std::size_t max_columns = 1024;

    std::string name;
    RawType type;
    bool complex = false;
    std::size_t columns = 1;
    bool pair_is_iq = true;   ///< Whether two real columns are I and Q when the caller does not say.
    int valid_bits = 0;       ///< If not 0, a value is so many bits at the top of its type, over zeros.
    bool may_be_cut = false;  ///< Whether a last frame that is not whole is to be left out, and not refused.
    std::optional<double> rate_hz;
    std::optional<double> centre_hz;
    bool retuned = false;
    std::vector<Warning> warnings;
};

/// Reads `frames` to its end.
std::unique_ptr<SampleReader> open_binary(std::unique_ptr<ByteStream> frames, const BinaryLayout& layout,
                                          const ReadOptions& options);

}  // namespace qddc
