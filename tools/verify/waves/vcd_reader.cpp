#include "verify/waves/vcd_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t max_path_bytes = 1 << 16;
constexpr std::size_t most_kept_words = 16;

template <class Integer>
bool read_whole(std::string_view text, Integer& value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc{} && end == text.data() + text.size();
}

bool is_blank(char c) {
    return static_cast<unsigned char>(c) <= ' ';
}

/// One of Verilog's four values, or of VHDL's nine.
bool is_digit(char c) {
    return c == '0' || c == '1' || std::string_view("xXzZuUwWlLhH-").find(c) != std::string_view::npos;
}

}  // namespace

std::optional<Indices> take_indices(std::string& name) {
    const std::size_t open = name.rfind('[');
    if (open == std::string::npos || open == 0 || name.back() != ']') return std::nullopt;
    const std::string_view inside = std::string_view(name).substr(open + 1, name.size() - open - 2);
    const std::size_t colon = inside.find(':');
    std::int32_t left = 0;
    std::int32_t right = 0;
    if (!read_whole(inside.substr(0, colon), left) || !read_whole(inside.substr(colon + 1), right)) return std::nullopt;
    name.erase(open);
    return Indices{left, right};
}

VcdReader::VcdReader(const std::string& path, const std::function<void(const VcdVariable&)>& declare) : lines_(path) {
    try {
        lines_.peek();
    } catch (const Error&) {
        fail("it cannot be read as lines of text; give a VCD file, which fst2vcd makes of an FST file");
    }
    std::string scope;
    std::vector<std::size_t> outer_lengths;
    for (std::string word; word != "$enddefinitions";) {
        word = next_word();
        if (word.empty() || word[0] != '$') {
            fail(word.empty() ? "the file ends before $enddefinitions; let the simulation finish, or flush its dump"
                              : excerpt(word) + " starts no part of a VCD header; give a VCD file, which fst2vcd " +
                                    "makes of an FST file");
        }
        if (word == "$var") {
            declare(read_variable(scope));
        } else if (word == "$timescale") {
            read_timescale();
        } else if (word != "$end") {
            const auto words = words_to_end();
            if (word == "$scope") {
                outer_lengths.push_back(scope.size());
                scope += (words.size() < 2 ? "" : words[1]) + '.';
                if (scope.size() > max_path_bytes)
                    fail(fmt::format("a scope's path is longer than the limit of {} bytes", max_path_bytes));
            } else if (word == "$upscope" && !outer_lengths.empty()) {
                scope.resize(outer_lengths.back());
                outer_lengths.pop_back();
            }
        }
    }
}

std::size_t VcdReader::watch(const VcdVariable& variable) {
    const auto [entry, is_new] = numbers_.emplace(variable.code, watched_.size());
    if (is_new) watched_.push_back({static_cast<std::size_t>(variable.indices.width())});
    return entry->second;
}

bool VcdReader::next_instant() {
    if (!next_time_) return false;
    time_ = *std::exchange(next_time_, std::nullopt);
    for (Watched& watched : watched_) {
        if (std::exchange(watched.has_changed, false)) watched.before = watched.after;
    }
    for (std::string_view word = next_word(); !word.empty(); word = next_word()) {
        const char first = word[0];
        if (first == 'b' || first == 'B') {
            digits_ = word.substr(1);
            change(next_word(), digits_);
        } else if (first == '#') {
            std::uint64_t time = 0;
            if (!read_whole(word.substr(1), time) || time < time_) {
                const std::string shown = excerpt(word);
                if (next_word().empty()) break;  // A simulation that was stopped ends anywhere.
                fail(fmt::format("{} is no time from {} on; write the dump again", shown, time_));
            }
            if (time == time_) continue;
            next_time_ = time;
            break;
        } else if (is_digit(first)) {
            change(word.substr(1), word.substr(0, 1));
        } else if (first == 'r' || first == 'R' || first == 's' || first == 'S') {
            next_word();
        } else if (first != '$') {
            fail(excerpt(word) + " is neither a time nor a value; write the dump again as plain VCD");
        } else if (word == "$comment") {
            words_to_end();
        } else if (word == "$dumpoff") {
            is_off_ = true;
        } else if (word == "$dumpon" && std::exchange(is_off_, false)) {
            resumed_ = time_;
        }
    }
    return true;
}

std::string VcdReader::time_text(std::uint64_t time) const {
    if (unit_.empty()) return fmt::format("time {}", time);
    return fmt::format("{}{} {}", time, time == 0 ? "" : zeros_, unit_);
}

char VcdReader::bit_of(const std::string& digits, std::size_t place) {
    const bool is_written = place < digits.size();
    const char digit = digits[is_written ? digits.size() - 1 - place : 0];
    if (digit == '1' || digit == 'H' || digit == 'h') return is_written ? '1' : '0';
    return digit == '0' || digit == 'L' || digit == 'l' ? '0' : 'x';
}

std::string_view VcdReader::next_word() {
    for (;;) {
        const auto start = std::find_if_not(line_.begin(), line_.end(), [](char c) { return is_blank(c); });
        const auto end = std::find_if(start, line_.end(), [](char c) { return is_blank(c); });
        const std::string_view word = line_.substr(start - line_.begin(), end - start);
        line_.remove_prefix(end - line_.begin());
        if (!word.empty()) return word;
        if (!lines_.next(line_)) return line_ = {};
    }
}

std::vector<std::string> VcdReader::words_to_end() {
    std::vector<std::string> words;
    for (std::string_view word = next_word(); !word.empty() && word != "$end"; word = next_word()) {
        if (words.size() < most_kept_words) words.emplace_back(word);
    }
    return words;
}

void VcdReader::read_timescale() {
    std::string text;
    for (const std::string& word : words_to_end()) text += word;
    const std::size_t unit = text.find_first_not_of('0', 1);
    if (unit > 3 || text[0] != '1' || text.size() > unit + 2 || text.back() != 's' || text[unit] < 'a') return;
    zeros_ = text.substr(1, unit - 1);
    unit_ = text.substr(unit);
}

VcdVariable VcdReader::read_variable(const std::string& scope) {
    const auto words = words_to_end();
    std::int32_t width = 0;
    if (words.size() < 4 || !read_whole(words[1], width) || width < 0)
        fail("a $var needs a type, a width, a code and a name; write the dump again");
    std::string name = words[3].substr(words[3][0] == '\\' ? 1 : 0);
    for (std::size_t k = 4; k < words.size(); ++k) name += words[k];
    // The index of an array's element is part of its name.
    std::string stem = name;
    const auto indices = take_indices(stem);
    const bool are_its_bits = indices && indices->width() == width;
    const bool has_bits = width > 0 && words[0].find("real") == std::string::npos && words[0] != "string";
    return {scope + (are_its_bits ? stem : name), words[2], are_its_bits ? *indices : Indices{width - 1, 0}, has_bits};
}

void VcdReader::change(std::string_view code, std::string_view digits) {
    const auto entry = numbers_.find(code);
    if (entry == numbers_.end()) return;
    Watched& watched = watched_[entry->second];
    if (digits.empty() || !std::all_of(digits.begin(), digits.end(), [](char c) { return is_digit(c); }))
        fail(excerpt(digits) + " is no binary value; write the dump again");
    watched.after = digits.substr(digits.size() - std::min(digits.size(), watched.width));
    watched.has_changed = true;
}

void VcdReader::fail(const std::string& cause) const {
    throw Error(fmt::format("{}:{}: {}", name(), std::max<std::uint64_t>(lines_.number(), 1), cause));
}

}  // namespace qddc
