#include "vcd_file.h"

#include <fmt/core.h>
#include <qddc/error.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <utility>

namespace qddc {

namespace fs = std::filesystem;

VcdFile::VcdFile(const std::string& path) : file_(path) {
    std::string folder = fs::temp_directory_path() / "qddc-XXXXXX";
    std::array<int, 2> ends{};
    if (::pipe(ends.data()) != 0 || ::mkdtemp(folder.data()) == nullptr) {
        throw Error(fmt::format("{}: cannot make {}: {}; set TMPDIR", path, folder, std::strerror(errno)));
    }
    folder_ = folder;
    write_end_ = ends[1];
    fs::create_symlink(fmt::format("/dev/fd/{}", write_end_), folder_ / "trace.vcd");
    trace_ = sc_core::sc_create_vcd_trace_file((folder_ / "trace").c_str());
    copier_ = std::thread([this, read_end = ends[0]] { copy_from(read_end); });
}

VcdFile::~VcdFile() {
    close();
}

void VcdFile::copy_from(int pipe) {
    std::array<char, 65536> bytes;
    std::error_code ignored;
    ssize_t count = ::read(pipe, bytes.data(), bytes.size());
    fs::remove_all(folder_, ignored);  // SystemC has the pipe open by now, or never will.
    for (; count > 0; count = ::read(pipe, bytes.data(), bytes.size())) {
        try {
            if (!failure_) file_.write({bytes.data(), static_cast<std::size_t>(count)});
        } catch (const Error&) {
            failure_ = std::current_exception();
        }
    }
    ::close(pipe);
}

void VcdFile::close() {
    if (trace_ == nullptr) return;
    // After an early error the trace is empty, and SystemC would say so on standard output.
    const auto actions = sc_core::sc_report_handler::set_actions(sc_core::SC_WARNING, sc_core::SC_DO_NOTHING);
    sc_core::sc_close_vcd_trace_file(std::exchange(trace_, nullptr));
    sc_core::sc_report_handler::set_actions(sc_core::SC_WARNING, actions);
    ::close(write_end_);
    copier_.join();
}

void VcdFile::finish() {
    close();
    if (failure_) std::rethrow_exception(failure_);
    file_.flush();
}

}  // namespace qddc
