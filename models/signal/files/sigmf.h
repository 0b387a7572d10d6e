#pragma once

#include "signal/files/sample_reader.h"
#include "signal/files/sample_writer.h"

namespace qddc {

/// `path` is either file of the recording. A checksum in the metadata is checked when the last sample is read.
std::unique_ptr<SampleReader> open_sigmf(const std::string& path, const ReadOptions& options);

/// The file that holds a recording's samples, to which its metadata may give any name. Nothing if `path` is no
/// recording that can be read.
std::optional<std::string> sigmf_data_file(const std::string& path);

/// A tar file that holds one recording.
std::unique_ptr<SampleReader> open_sigmf_archive(const std::string& path, const ReadOptions& options);

/// Writes both files of a recording, with the integers as they are.
std::unique_ptr<SampleWriter> create_sigmf(const std::string& path, const SampleFormat& format,
                                           std::optional<double> centre_hz);

}  // namespace qddc
