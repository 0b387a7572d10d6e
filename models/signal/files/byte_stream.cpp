#include "signal/files/byte_stream.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <qddc/error.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

namespace qddc {
namespace {

class FileBytes : public ByteStream {
public:
    FileBytes(const std::string& path, std::uint64_t offset)
        : name_(input_name(path)),
          descriptor_(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
        if (descriptor_ < 0) fail();
        struct stat status {};
        if (::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) {
            const off_t position = ::lseek(descriptor_, static_cast<off_t>(offset), SEEK_CUR);
            remaining_ = position < 0 ? 0 : std::max<off_t>(status.st_size - position, 0);
        } else if (S_ISFIFO(status.st_mode)) {
            // A larger pipe needs fewer switches between processes. The default one works too.
            ::fcntl(descriptor_, F_SETPIPE_SZ, 1 << 20);
        }
    }
    ~FileBytes() override { ::close(descriptor_); }

    std::size_t read(char* bytes, std::size_t count) override {
        std::size_t done = 0;
        while (done < count && !ended_) {
            const ssize_t got = ::read(descriptor_, bytes + done, count - done);
            if (got < 0 && errno != EINTR) fail();
            if (got > 0) done += static_cast<std::size_t>(got);
            ended_ = got == 0;
        }
        if (remaining_) *remaining_ -= std::min<std::uint64_t>(done, *remaining_);
        return done;
    }

    std::optional<std::uint64_t> remaining() const override { return remaining_; }

private:
    [[noreturn]] void fail() const { throw Error(fmt::format("{}: cannot read: {}", name_, std::strerror(errno))); }

    std::string name_;
    int descriptor_;
    std::optional<std::uint64_t> remaining_;
    bool ended_ = false;
};

class InterleavedColumns : public ByteStream {
public:
    InterleavedColumns(const std::string& path, const std::vector<std::uint64_t>& offsets, std::uint64_t rows,
                       std::size_t item_bytes)
        : item_bytes_(item_bytes), rows_left_(rows) {
        for (const std::uint64_t offset : offsets) columns_.push_back(open_bytes(path, offset));
    }

    std::size_t read(char* bytes, std::size_t count) override {
        const std::size_t frame_bytes = item_bytes_ * columns_.size();
        const std::size_t rows = std::min<std::uint64_t>(count / frame_bytes, rows_left_);
        for (std::size_t c = 0; c < columns_.size(); ++c) {
            const std::string items = columns_[c]->read_string(rows * item_bytes_);
            for (std::size_t row = 0; row < items.size() / item_bytes_; ++row) {
                std::memcpy(bytes + row * frame_bytes + c * item_bytes_, &items[row * item_bytes_], item_bytes_);
            }
        }
        rows_left_ -= rows;
        return rows * frame_bytes;
    }

    std::optional<std::uint64_t> remaining() const override { return rows_left_ * item_bytes_ * columns_.size(); }

private:
    std::vector<std::unique_ptr<ByteStream>> columns_;
    std::size_t item_bytes_;
    std::uint64_t rows_left_;
};

}  // namespace

std::string ByteStream::read_string(std::size_t count) {
    std::string bytes(count, '\0');
    bytes.resize(read(bytes.data(), count));
    return bytes;
}

bool ByteStream::skip(std::uint64_t count) {
    if (count > remaining().value_or(count)) return false;
    std::array<char, 16384> discarded;
    while (count > 0) {
        const std::size_t got = read(discarded.data(), std::min<std::uint64_t>(count, discarded.size()));
        if (got == 0) return false;
        count -= got;
    }
    return true;
}

std::string_view PeekableBytes::peek(std::size_t count) {
    ahead_.erase(0, std::exchange(taken_, 0));
    if (ahead_.size() < count) ahead_ += bytes_->read_string(count - ahead_.size());
    return std::string_view(ahead_).substr(0, count);
}

std::size_t PeekableBytes::read(char* bytes, std::size_t count) {
    std::size_t done = ahead_.copy(bytes, count, taken_);
    taken_ += done;
    if (done < count) done += bytes_->read(bytes + done, count - done);
    position_ += done;
    return done;
}

std::optional<std::uint64_t> PeekableBytes::remaining() const {
    const auto unseen = bytes_->remaining();
    return unseen ? std::optional(*unseen + ahead_.size() - taken_) : std::nullopt;
}

std::unique_ptr<ByteStream> open_columns(const std::string& path, const std::vector<std::uint64_t>& offsets,
                                         std::uint64_t rows, std::size_t item_bytes) {
    return std::make_unique<InterleavedColumns>(path, offsets, rows, item_bytes);
}

std::unique_ptr<ByteStream> open_bytes(const std::string& path, std::uint64_t offset) {
    return std::make_unique<FileBytes>(path, offset);
}

}  // namespace qddc
