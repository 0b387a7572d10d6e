#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "signal/files/memory_words.h"
#include "signal/files/text_fields.h"
#include "signal/files/text_reader.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// Two words on each line are I and Q, and with --column any line is a row. Otherwise the words are a plain run, which
/// is taken in pairs where I and Q are wanted.
class MemoryReader : public TextReader {
public:
    MemoryReader(TextLines lines, FileFormat::Kind kind, const ReadOptions& options)
        : TextReader(std::move(lines), options), words_(open_words(lines_, kind)) {
        const MemoryWords::Layout& layout = words_->layout();
        across_ = layout.words_across <= 2 || !options.column.empty() || options.streams > 1 ? layout.words_across : 0;
        if (!options.column.empty()) {
            const std::size_t columns = across_ > 1 ? across_ : contains(options.column, ",") ? 2 : 1;
            chosen_ = named_columns(options.column, std::vector<ColumnNames>(columns), info_.name);
        } else if (options.streams > 1) {
            chosen_ = first_columns(across_ > 1 ? across_ : options.frame_values());
        } else if (across_ == 2 || options.complex == true) {
            chosen_ = {{0}, {1}};
        }
        for (ChosenColumn& column : chosen_) column.stated_bits = layout.stated_bits;
        frame_.resize(across_);
        for (const ChosenColumn& column : chosen_) frame_.resize(std::max(frame_.size(), column.index + 1));
        set_values(chosen_.size(), options);
        warnings_ = words_->warnings();
        // A .mem file is as often for $readmemb as for $readmemh.
        if (kind == FileFormat::hex && options.format.empty()) doubt_.emplace(info_.name, options.format_option, 0);
        start(chosen_);
    }

private:
    bool next_row(Row& row) override {
        for (std::size_t n = 0; n < frame_.size(); ++n) {
            const bool found = words_->next(frame_[n]);
            if (!found && n == 0) return false;
            if (!found) refuse_count(frame_[0].line, "a sample", frame_.size());
            const bool starts_line = frame_[n].line != std::exchange(last_line_, frame_[n].line);
            if (across_ > 0 && starts_line != (n % across_ == 0))
                refuse_count(frame_[starts_line ? 0 : n].line, "a line", across_);
        }
        row.line = frame_[0].line;
        for (std::size_t c = 0; c < chosen_.size(); ++c) row.values[c] = value_of(frame_[chosen_[c].index], chosen_[c]);
        return true;
    }

    Number value_of(const MemoryWords::Word& word, const ChosenColumn& column) {
        const int radix = words_->layout().radix;
        const Number value = parse_word(word.text, radix, column.slice);
        if (doubt_) doubt_->see(word.text);
        if (value.kind != Number::invalid) return value;
        fail(word.line,
             fmt::format("{} is not a word of at most 64 bits in radix {}{}", excerpt(word.text), radix,
                         word.text[0] == '-' && radix != 10 ? "; write negative values in two's complement" : ""));
    }

    [[noreturn]] void refuse_count(std::uint64_t line, const char* what, std::size_t words) const {
        fail(line, fmt::format("{} is {} word{} here, but this one is not; mend or remove it", what, words,
                               words == 1 ? "" : "s"));
    }

    std::unique_ptr<MemoryWords> words_;
    std::size_t across_ = 0;  ///< How many words every line must have, or 0 for any number.
    std::vector<MemoryWords::Word> frame_;
    std::vector<ChosenColumn> chosen_ = {ChosenColumn{}};
    std::uint64_t last_line_ = 0;
};

}  // namespace

std::unique_ptr<SampleReader> open_memory_image(TextLines lines, FileFormat::Kind kind, const ReadOptions& options) {
    return std::make_unique<MemoryReader>(std::move(lines), kind, options);
}

}  // namespace qddc
