#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace qddc {

/// A file that appears whole or not at all: until commit(), whatever was at its path stays as it was.
///
/// It keeps an existing file's mode and follows symbolic links. Devices, FIFOs and what descriptor_named() knows are
/// written directly. Every failure, a full disk and a closed pipe included, throws Error.
class OutputFile {
public:
    explicit OutputFile(const std::string& path);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    const std::string& name() const { return name_; }

    void write(std::string_view bytes);

    /// Whether rewrite_start() may be called.
    bool rewritable() const { return !target_.empty(); }

    /// Replaces the first bytes written, for a header that holds the file's length.
    void rewrite_start(std::string_view bytes);

    /// Hands over all that was written, so that a full disk shows before any of several files is committed.
    void flush();

    void commit();

private:
    void open_temporary();
    void write_through(std::string_view bytes);
    [[noreturn]] void fail() const;

    std::string name_;
    std::string target_;     ///< What commit() replaces; empty for a stream.
    std::string temporary_;  ///< Empty while the file has no name.
    std::string pending_;
    int descriptor_ = -1;
};

/// The open descriptor that a name such as "-", "/dev/stderr" or "/dev/fd/3" stands for.
std::optional<int> descriptor_named(std::string_view path);

/// Throws Error if writing `output` would replace one of `inputs`, under any of its names.
void refuse_overwriting(const std::string& output, const std::vector<std::string>& inputs);

/// Throws Error if two of `outputs` would be written to one file. Empty names are passed over.
void refuse_shared_names(const std::vector<std::string>& outputs);

}  // namespace qddc
