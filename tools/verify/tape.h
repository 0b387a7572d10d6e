#pragma once

#include <qddc/sample.h>

#include <cstdint>
#include <cstdio>
#include <memory>
#include <vector>

namespace qddc {

using Values = std::vector<Sample>;

/// Frames that are written once and then read as often as need be. All but the latest lie in a temporary file, so
/// memory does not grow with their number. Failures of that file throw Error.
class Tape {
public:
    explicit Tape(std::size_t frame_values = 1) : width_(frame_values) {}

    /// Values in a frame.
    std::size_t width() const { return width_; }

    /// Whole frames.
    std::uint64_t size() const { return (pages_.size() * page_values + latest_.size()) / width_; }
    bool empty() const { return size() == 0; }

    void append(const Sample* values, std::size_t count);
    void append(Sample value) { append(&value, 1); }
    void clear();

    /// Up to `frames` frames from frame `first` on.
    Values read(std::uint64_t first, std::size_t frames) const;

    /// Value `index`, counted over all frames. It is quick if the one before was near.
    Sample value(std::uint64_t index) const { return page(index / page_values)[index % page_values]; }

private:
    static constexpr std::size_t page_values = std::size_t{1} << 16;

    /// Stored with as few bytes a value as its largest needs.
    struct Page {
        std::uint64_t place;
        std::size_t value_bytes;
    };

    struct Closer {
        void operator()(std::FILE* file) const { std::fclose(file); }
    };

    void store_latest();
    const Values& page(std::size_t number) const;

    std::size_t width_;
    Values latest_;
    std::vector<Page> pages_;
    std::unique_ptr<std::FILE, Closer> file_;
    mutable Values loaded_;
    mutable std::size_t loaded_number_ = SIZE_MAX;
};

}  // namespace qddc
