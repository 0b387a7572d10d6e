#pragma once

#include <qddc/error.h>

#include <memory>
#include <vector>

#include "signal/files/file_format.h"
#include "signal/files/text_lines.h"

namespace qddc {

/// The words of a memory image, as they are written, in the order of their addresses. An image with a gap is refused.
class MemoryWords {
public:
    struct Word {
        std::string text;
        std::uint64_t line = 0;
    };

    struct Layout {
        int radix = 16;
        int stated_bits = 0;           ///< The width that a header states, or 0.
        std::size_t words_across = 0;  ///< On the first line; 0 if the image has a header or addresses.
    };

    virtual ~MemoryWords() = default;

    /// False at the end. Throws Error.
    virtual bool next(Word& word) = 0;

    const Layout& layout() const { return layout_; }
    const std::vector<Warning>& warnings() const { return warnings_; }

protected:
    Layout layout_;
    std::vector<Warning> warnings_;
};

/// Reads the image's header, if it has one. `lines` must outlive the result.
std::unique_ptr<MemoryWords> open_words(TextLines& lines, FileFormat::Kind kind);

/// Whether the file starts with column names, and so is a table and no image of words in this radix.
bool starts_with_names(TextLines& lines, int radix);

}  // namespace qddc
