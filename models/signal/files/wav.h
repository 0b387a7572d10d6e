#pragma once

#include "signal/files/sample_reader.h"
#include "signal/files/sample_writer.h"

namespace qddc {

/// RIFF or RF64, PCM or float, with any number of data chunks. Two channels are I and Q.
std::unique_ptr<SampleReader> open_wav(const std::string& path, const ReadOptions& options);

/// 16-bit or 32-bit PCM, with the integers as they are. Past 4 GiB it becomes RF64.
std::unique_ptr<SampleWriter> create_wav(const std::string& path, const SampleFormat& format);

}  // namespace qddc
