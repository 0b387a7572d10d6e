#include <fmt/core.h>

#include "signal/files/columns.h"
#include "signal/files/memory_words.h"
#include "signal/files/text_reader.h"

namespace qddc {
namespace {

/// One word on each line is a real record, and two are I and Q. Any other image is a plain run of words.
class MemoryReader : public TextReader {
public:
    MemoryReader(const std::string& path, FileFormat::Kind kind, const ReadOptions& options)
        : TextReader(path, options), words_(lines_, kind, info_.name) {
        const std::size_t across = words_.words_in_a_row();
        one_line_each_ = across == 1 || across == 2 || (across > 0 && !options.column.empty());
        frame_.resize(one_line_each_ ? across : options.complex == true ? 2 : 1);
        if (!options.column.empty()) {
            chosen_ = named_columns(options.column, std::vector<ColumnNames>(frame_.size()), info_.name);
        } else if (frame_.size() == 2) {
            chosen_ = {0, 1};
        }
        info_.complex = chosen_.size() == 2;
        start(words_.stated_bits());
    }

private:
    bool next_row(Row& row) override {
        if (!words_.next(frame_[0])) return false;
        const std::uint64_t previous_line = std::exchange(last_line_, frame_[0].line);
        row.line = last_line_;
        bool whole = !one_line_each_ || row.line != previous_line;
        for (std::size_t n = 1; n < frame_.size(); ++n) {
            whole = whole && words_.next(frame_[n]) && (!one_line_each_ || frame_[n].line == row.line);
        }
        if (!whole)
            fail(row.line, fmt::format("a sample is {} word{} here, but this one is not; mend or remove it",
                                       frame_.size(), frame_.size() == 1 ? "" : "s"));
        for (std::size_t c = 0; c < chosen_.size(); ++c) row.values[c] = frame_[chosen_[c]].value;
        return true;
    }

    MemoryWords words_;
    std::vector<MemoryWords::Word> frame_;
    std::vector<std::size_t> chosen_ = {0};
    bool one_line_each_ = false;
    std::uint64_t last_line_ = 0;
};

}  // namespace

std::unique_ptr<SampleReader> open_memory_image(const std::string& path, FileFormat::Kind kind,
                                                const ReadOptions& options) {
    return std::make_unique<MemoryReader>(path, kind, options);
}

}  // namespace qddc
