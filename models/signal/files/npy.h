#pragma once

#include "signal/files/sample_reader.h"
#include "signal/files/sample_writer.h"

namespace qddc {

std::unique_ptr<SampleReader> open_npy(const std::string& path, const ReadOptions& options);

/// Integers of the narrowest type that holds them, in shape (n,) or, for I/Q, (n, 2).
std::unique_ptr<SampleWriter> create_npy(const std::string& path, const SampleFormat& format);

}  // namespace qddc
