#include "verify/tape.h"

#include <fmt/core.h>
#include <qddc/error.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

namespace qddc {
namespace {

std::string temporary_folder() {
    const char* named = std::getenv("TMPDIR");
    return named != nullptr && *named != '\0' ? named : "/tmp";
}

void insist(bool succeeded) {
    if (succeeded) return;
    throw Error(fmt::format("{}: cannot keep a long capture here: {}; set TMPDIR to a folder with room",
                            temporary_folder(), std::strerror(errno)));
}

/// It has no name, so nothing is left behind however the program ends.
std::FILE* temporary_file() {
    std::string path = temporary_folder() + "/qddc-XXXXXX";
    const int descriptor = ::mkstemp(path.data());
    insist(descriptor >= 0);
    ::unlink(path.c_str());
    std::FILE* file = ::fdopen(descriptor, "w+b");
    insist(file != nullptr);
    return file;
}

template <class Stored>
void write_as(const Values& values, std::FILE* file) {
    const std::vector<Stored> stored(values.begin(), values.end());
    insist(std::fwrite(stored.data(), sizeof(Stored), stored.size(), file) == stored.size() && std::fflush(file) == 0);
}

template <class Stored>
void read_as(Values& values, std::FILE* file) {
    std::vector<Stored> stored(values.size());
    insist(std::fread(stored.data(), sizeof(Stored), stored.size(), file) == stored.size());
    std::copy(stored.begin(), stored.end(), values.begin());
}

}  // namespace

void Tape::append(const Sample* values, std::size_t count) {
    while (count > 0) {
        const std::size_t taken = std::min(count, page_values - latest_.size());
        latest_.insert(latest_.end(), values, values + taken);
        values += taken;
        count -= taken;
        if (latest_.size() == page_values) store_latest();
    }
}

void Tape::clear() {
    latest_.clear();
    pages_.clear();
    loaded_number_ = SIZE_MAX;
}

Values Tape::read(std::uint64_t first, std::size_t frames) const {
    Values values;
    if (first >= size()) return values;
    const std::uint64_t end = (first + std::min<std::uint64_t>(frames, size() - first)) * width_;
    values.reserve(end - first * width_);
    for (std::uint64_t next = first * width_; next < end;) {
        const std::size_t count = std::min(end - next, page_values - next % page_values);
        const Sample* start = page(next / page_values).data() + next % page_values;
        values.insert(values.end(), start, start + count);
        next += count;
    }
    return values;
}

void Tape::store_latest() {
    if (!file_) file_.reset(temporary_file());
    Sample used = 0;
    for (const Sample v : latest_) used |= v < 0 ? ~v : v;
    const std::size_t bytes = used <= INT16_MAX ? 2 : used <= INT32_MAX ? 4 : 8;
    const std::uint64_t place = pages_.empty() ? 0 : pages_.back().place + pages_.back().value_bytes * page_values;
    insist(::fseeko(file_.get(), static_cast<off_t>(place), SEEK_SET) == 0);
    (bytes == 2   ? write_as<std::int16_t>
     : bytes == 4 ? write_as<std::int32_t>
                  : write_as<Sample>)(latest_, file_.get());
    pages_.push_back({place, bytes});
    latest_.clear();
}

const Values& Tape::page(std::size_t number) const {
    if (number == pages_.size()) return latest_;
    if (number == loaded_number_) return loaded_;
    const auto [place, bytes] = pages_.at(number);
    insist(::fseeko(file_.get(), static_cast<off_t>(place), SEEK_SET) == 0);
    loaded_.resize(page_values);
    (bytes == 2 ? read_as<std::int16_t> : bytes == 4 ? read_as<std::int32_t> : read_as<Sample>)(loaded_, file_.get());
    loaded_number_ = number;
    return loaded_;
}

}  // namespace qddc
