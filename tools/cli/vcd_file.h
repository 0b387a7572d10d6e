#pragma once

#include <exception>
#include <filesystem>
#include <systemc>
#include <thread>

#include "signal/files/output_file.h"

namespace qddc {

/// A SystemC trace that, like every output, appears whole or not at all.
///
/// SystemC opens its file by name and ignores errors in writing it. So it is given a link to a pipe, which a thread
/// copies into an OutputFile.
class VcdFile {
public:
    explicit VcdFile(const std::string& path);
    ~VcdFile();

    sc_core::sc_trace_file* trace() { return trace_; }

    /// Ends the trace, while all that it watches still exists. Throws Error if any of it could not be written.
    void finish();
    void commit() { file_.commit(); }

private:
    void copy_from(int pipe);
    void close();

    OutputFile file_;
    std::filesystem::path folder_;
    int write_end_ = -1;
    sc_core::sc_trace_file* trace_ = nullptr;
    std::thread copier_;
    std::exception_ptr failure_;
};

}  // namespace qddc
