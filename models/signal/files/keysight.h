#pragma once

#include "signal/files/sample_reader.h"

namespace qddc {

/// Whether a file starts as the .bin of a Keysight or Agilent oscilloscope does.
bool is_keysight(const std::string& path);

/// Each waveform is a column, named by its label.
std::unique_ptr<SampleReader> open_keysight(const std::string& path, const ReadOptions& options);

}  // namespace qddc
