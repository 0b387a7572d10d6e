#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "signal/files/text_lines.h"

namespace qddc {

/// Bits as an HDL numbers them: [left:right], of which `right` is the least significant.
struct Indices {
    std::int64_t left = 0;
    std::int64_t right = 0;

    std::int64_t width() const { return std::abs(left - right) + 1; }
    bool holds(std::int64_t index) const { return index >= std::min(left, right) && index <= std::max(left, right); }
};

/// Takes a final [7:0] or [3] off a name.
std::optional<Indices> take_indices(std::string& name);

struct VcdVariable {
    std::string path;  ///< Its scopes and its name, with dots between, and without its indices.
    std::string code;  ///< What its changes are marked with. Variables that are one net may share it.
    Indices indices;
    bool has_bits = true;  ///< A real or a string has none.
};

/// A value change dump (IEEE 1364, clause 18), read once and in order. It keeps only the variables that are watched.
/// Bad input throws Error.
class VcdReader {
public:
    static constexpr std::int64_t max_watched_bits = 1 << 16;

    /// Reads the header, and shows `declare` each variable.
    VcdReader(const std::string& path, const std::function<void(const VcdVariable&)>& declare);

    /// What messages call the file.
    const std::string& name() const { return lines_.name(); }

    /// Returns the number by which bit_before() and bit_after() know it.
    std::size_t watch(const VcdVariable& variable);

    /// Reads all the changes of the next instant. False at the end.
    bool next_instant();

    std::uint64_t time() const { return time_; }

    /// A time with the file's unit, as in "125 ns".
    std::string time_text(std::uint64_t time) const;

    /// '0', '1' or 'x', on either side of this instant. Place 0 is the least significant.
    char bit_before(std::size_t watched, std::size_t place) const { return bit_of(watched_[watched].before, place); }
    char bit_after(std::size_t watched, std::size_t place) const { return bit_of(watched_[watched].after, place); }

    /// The latest time at which dumping went on again after a $dumpoff.
    std::optional<std::uint64_t> resumed() const { return resumed_; }

private:
    /// Values as the file has them, which may lack their leading digits.
    struct Watched {
        std::size_t width;
        std::string before = "x";
        std::string after = "x";
        bool has_changed = false;
    };

    static char bit_of(const std::string& digits, std::size_t place);

    /// Empty at the end. It lasts until the next call.
    std::string_view next_word();
    /// Those before the next $end; no more than the first few are kept.
    std::vector<std::string> words_to_end();
    void read_timescale();
    VcdVariable read_variable(const std::string& scope);
    void change(std::string_view code, std::string_view digits);
    [[noreturn]] void fail(const std::string& cause) const;

    TextLines lines_;
    std::string_view line_;
    std::string digits_;
    std::map<std::string, std::size_t, std::less<>> numbers_;
    std::vector<Watched> watched_;
    std::string zeros_;  ///< Those of a timescale of 10 or 100.
    std::string unit_;
    std::uint64_t time_ = 0;
    std::optional<std::uint64_t> next_time_ = 0;
    bool is_off_ = false;
    std::optional<std::uint64_t> resumed_;
};

}  // namespace qddc
