#include "signal/files/tar_archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>
#include <qddc/error.h>

namespace qddc {
namespace {

constexpr std::size_t max_members = 10000;

/// Reads as the member that next_member() last named.
class Archive : public ByteStream {
public:
    explicit Archive(const std::string& path) : path_(path), archive_(archive_read_new(), archive_read_free) {
        archive_read_support_format_tar(archive_.get());
        archive_read_support_filter_gzip(archive_.get());
        archive_read_support_filter_xz(archive_.get());
        if (archive_read_open_filename(archive_.get(), path.c_str(), 1 << 16) != ARCHIVE_OK) fail();
    }

    std::optional<std::string> next_member() {
        for (archive_entry* entry = nullptr;;) {
            const int status = archive_read_next_header(archive_.get(), &entry);
            if (status == ARCHIVE_EOF) return std::nullopt;
            if (status < ARCHIVE_WARN) fail();
            if (++members_ > max_members)
                throw Error(fmt::format("{}: has over {} members; unpack the recording", path_, max_members));
            if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_pathname(entry) == nullptr) continue;
            left_ = static_cast<std::uint64_t>(archive_entry_size(entry));
            return archive_entry_pathname(entry);
        }
    }

    std::size_t read(char* bytes, std::size_t count) override {
        std::size_t done = 0;
        while (done < count && left_ > 0) {
            const la_ssize_t got = archive_read_data(archive_.get(), bytes + done, count - done);
            if (got <= 0) fail();
            done += static_cast<std::size_t>(got);
            left_ -= static_cast<std::uint64_t>(got);
        }
        return done;
    }

    std::optional<std::uint64_t> remaining() const override { return left_; }

private:
    [[noreturn]] void fail() const {
        const char* cause = archive_error_string(archive_.get());
        throw Error(
            fmt::format("{}: cannot read the archive: {}", path_, cause != nullptr ? cause : "it is cut short"));
    }

    std::string path_;
    std::unique_ptr<archive, int (*)(archive*)> archive_;
    std::uint64_t left_ = 0;
    std::size_t members_ = 0;
};

}  // namespace

std::vector<std::string> archive_members(const std::string& path) {
    Archive archive(path);
    std::vector<std::string> names;
    while (const auto name = archive.next_member()) names.push_back(*name);
    return names;
}

std::unique_ptr<ByteStream> open_archive_member(const std::string& path, const std::string& member) {
    auto archive = std::make_unique<Archive>(path);
    while (const auto name = archive->next_member()) {
        if (*name == member) return archive;
    }
    throw Error(fmt::format("{}: the archive has no {}", path, member));
}

}  // namespace qddc
