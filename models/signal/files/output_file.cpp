#include "signal/files/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <qddc/error.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <set>
#include <utility>

#include "signal/files/file_format.h"
#include "signal/files/held_signals.h"

namespace qddc {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t buffer_bytes = 1 << 16;

/// Unlike fs::canonical, this follows a link to a file that does not exist yet.
fs::path follow_links(fs::path path) {
    std::error_code error;
    for (int depth = 0; depth < 40 && fs::is_symlink(path, error); ++depth) {
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    return path;
}

fs::path folder_of(const fs::path& file) {
    return file.has_parent_path() ? file.parent_path() : ".";
}

std::string fresh_name_beside(const fs::path& file) {
    static std::atomic<unsigned> count;
    return folder_of(file) / fmt::format(".qddc-{}-{}.part", ::getpid(), count++);
}

/// Temporary files that have a name, as they must on NFS, for an interruption to remove.
std::array<std::atomic<const char*>, 16> named_temporaries;

void remove_temporaries_and_die(int signal) {
    for (const auto& slot : named_temporaries) {
        if (const char* name = slot.load()) ::unlink(name);
    }
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

/// Puts `to` into the first slot that holds `from`.
void exchange_temporary(const char* from, const char* to) {
    for (auto& slot : named_temporaries) {
        const char* expected = from;
        if (slot.compare_exchange_strong(expected, to)) return;
    }
}

void remove_on_interruption(const char* name) {
    exchange_temporary(nullptr, name);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        struct sigaction action {};
        if (::sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL)
            std::signal(signal, remove_temporaries_and_die);
    }
}

bool same_file(const std::string& output, const std::string& input) {
    struct stat written {};
    struct stat read {};
    const bool both_exist =
        (output == "-" ? ::fstat(STDOUT_FILENO, &written) : ::stat(output.c_str(), &written)) == 0 &&
        (input == "-" ? ::fstat(STDIN_FILENO, &read) : ::stat(input.c_str(), &read)) == 0;
    return both_exist && S_ISREG(read.st_mode) && written.st_dev == read.st_dev && written.st_ino == read.st_ino;
}

}  // namespace

std::optional<int> descriptor_named(std::string_view path) {
    if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
    if (path == "/dev/stderr") return STDERR_FILENO;
    const std::string_view folder = path.substr(0, path.rfind('/') + 1);
    if (folder != "/dev/fd/" && folder != "/proc/self/fd/") return std::nullopt;
    int descriptor = 0;
    const auto [end, error] = std::from_chars(path.data() + folder.size(), path.data() + path.size(), descriptor);
    return error == std::errc() && end == path.data() + path.size() ? std::optional(descriptor) : std::nullopt;
}

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path) {
    if (path.empty()) throw Error("the output file's name is empty");
    struct stat existing {};
    const bool exists = path != "-" && ::stat(path.c_str(), &existing) == 0;
    if (const auto inherited = descriptor_named(path)) {
        descriptor_ = ::dup(*inherited);
    } else if (exists && !S_ISREG(existing.st_mode)) {
        descriptor_ = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    } else if (exists ? ::access(path.c_str(), W_OK) == 0 : errno == ENOENT) {
        target_ = follow_links(path);
        open_temporary();
        if (exists && descriptor_ >= 0) ::fchmod(descriptor_, existing.st_mode & 07777);
    }
    if (descriptor_ < 0) fail();
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (!temporary_.empty()) ::unlink(temporary_.c_str());
    exchange_temporary(temporary_.c_str(), nullptr);
}

void OutputFile::open_temporary() {
    // A file without a name vanishes however the process ends. Naming it later needs /proc.
    if (::access("/proc/self/fd", X_OK) == 0) {
        descriptor_ = ::open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
        if (descriptor_ >= 0) return;
    }
    temporary_ = fresh_name_beside(target_);
    descriptor_ = ::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor_ >= 0) remove_on_interruption(temporary_.c_str());
}

void OutputFile::write(std::string_view bytes) {
    if (pending_.size() + bytes.size() > buffer_bytes) flush();
    if (bytes.size() > buffer_bytes) {
        write_through(bytes);
    } else {
        pending_ += bytes;
    }
}

void OutputFile::flush() {
    write_through(pending_);
    pending_.clear();
}

void OutputFile::write_through(std::string_view bytes) {
    const HeldSignals fatal{SIGPIPE, SIGXFSZ};
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(written));
        } else if (errno != EINTR) {
            fatal.discard_pending();
            fail();
        }
    }
}

void OutputFile::rewrite_start(std::string_view bytes) {
    flush();
    if (::pwrite(descriptor_, bytes.data(), bytes.size(), 0) != static_cast<ssize_t>(bytes.size())) fail();
}

void OutputFile::commit() {
    flush();
    const HeldSignals interruptions;
    if (!target_.empty() && temporary_.empty()) {
        const std::string name = fresh_name_beside(target_);
        const std::string handle = fmt::format("/proc/self/fd/{}", descriptor_);
        if (::linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
        temporary_ = name;
    }
    if (::close(std::exchange(descriptor_, -1)) != 0) fail();
    if (!target_.empty() && ::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
    exchange_temporary(temporary_.c_str(), nullptr);
    temporary_.clear();
}

void OutputFile::fail() const {
    const char* cause = errno == ENOENT ? "its folder does not exist" : std::strerror(errno);
    throw Error(fmt::format("{}: cannot write: {}", name_, cause));
}

void refuse_overwriting(const std::string& output, const std::vector<std::string>& inputs) {
    for (const auto& input : inputs) {
        for (const auto& read : files_of_recording(input)) {
            for (const auto& written : files_of_recording(output)) {
                if (!same_file(written, read)) continue;
                throw Error(fmt::format("{}: the output would replace the input {}; give it another name",
                                        output == "-" ? "standard output" : output,
                                        read == "-" ? "on standard input" : read));
            }
        }
    }
}

void refuse_shared_names(const std::vector<std::string>& outputs) {
    std::set<fs::path> targets;
    for (const auto& output : outputs) {
        std::error_code error;
        if (output.empty() || fs::is_other(output, error)) continue;
        for (const auto& file : files_of_recording(output)) {
            if (targets.insert(fs::weakly_canonical(fs::absolute(follow_links(file)), error)).second || error) continue;
            throw Error(file + ": is named as two outputs; give each its own file");
        }
    }
}

}  // namespace qddc
