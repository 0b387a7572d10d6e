#include "signal/files/mif.h"

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "signal/files/text_fields.h"

namespace qddc {
namespace {

constexpr std::uint64_t max_range_words = 1 << 24;
constexpr std::uint64_t max_address = std::uint64_t{1} << 62;

class MifWords : public MemoryWords {
public:
    MifWords(ImageTokens& tokens, const ImageTokens::Header& header) {
        layout_ = {header.radix, header.bits};
        while (lower_case(tokens.peek().text) != "end") read_entry(tokens, header.address_radix);
        if (entries_.empty()) return;
        std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) { return a.first < b.first; });
        address_ = end_ = entries_[0].first;
        for (const Entry& entry : entries_) {
            if (entry.first > end_) tokens.fail(words_[entry.first_word].line, wrong_address(entry.first, end_));
            end_ = std::max(end_, entry.end);
        }
        if (header.depth && *header.depth != end_ - address_) {
            warnings_.push_back(
                {"length-differs", fmt::format("{} states DEPTH={} but has {} words, which were all read",
                                               tokens.name(), *header.depth, end_ - address_)});
        }
    }

    bool next(Word& word) override {
        if (address_ == end_) return false;
        for (; !entries_.empty() && entries_.front().first == address_; entries_.pop_front())
            begun_.push(entries_.front());
        while (begun_.top().end <= address_) begun_.pop();
        const Entry& latest = begun_.top();
        word = words_[latest.first_word + (address_++ - latest.first) % latest.words];
        return true;
    }

private:
    /// Addresses from `first` up to `end`, which repeat a run of `words_`.
    struct Entry {
        std::uint64_t first = 0;
        std::uint64_t end = 0;
        std::size_t first_word = 0;
        std::size_t words = 0;

        /// Whether this one comes earlier in the file.
        bool operator<(const Entry& other) const { return first_word < other.first_word; }
    };

    /// Reads "5 : a b;" or "[0..7] : a b;".
    void read_entry(ImageTokens& tokens, int address_radix) {
        const auto take_address = [&] {
            const Word token = tokens.take_word();
            const std::uint64_t address = tokens.count_in(token, token.text, address_radix);
            if (address > max_address) tokens.fail(token.line, "the address is over 2^62; check ADDRESS_RADIX");
            return address;
        };
        const bool range = tokens.peek().text == "[";
        if (range) tokens.take();
        Entry entry{take_address(), 0, words_.size()};
        if (range) {
            tokens.expect(".");
            tokens.expect(".");
            entry.end = take_address() + 1;
            if (entry.end <= entry.first || entry.end - entry.first > max_range_words - range_words_) {
                tokens.fail(tokens.peek().line,
                            fmt::format("a range must rise, and all ranges together may hold at most {} words",
                                        max_range_words));
            }
            range_words_ += entry.end - entry.first;
            tokens.expect("]");
        }
        tokens.expect(":");
        do {
            words_.push_back(tokens.take_word());
        } while (tokens.peek().text != ";" && tokens.peek().text != ":");
        tokens.expect(";");
        entry.words = words_.size() - entry.first_word;
        if (!range) entry.end = entry.first + entry.words;
        entries_.push_back(entry);
    }

    std::deque<Word> words_;
    std::deque<Entry> entries_;         ///< Those that start at `address_` or later.
    std::priority_queue<Entry> begun_;  ///< The others, with the latest in the file on top.
    std::uint64_t range_words_ = 0;
    std::uint64_t address_ = 0;
    std::uint64_t end_ = 0;
};

}  // namespace

std::unique_ptr<MemoryWords> read_mif(ImageTokens& tokens, const ImageTokens::Header& header) {
    return std::make_unique<MifWords>(tokens, header);
}

}  // namespace qddc
