#include "signal/files/intel_hex.h"

#include <fmt/core.h>

#include <charconv>
#include <numeric>
#include <utility>

#include "signal/files/image_tokens.h"
#include "signal/files/text_fields.h"
#include "text/text_file.h"

namespace qddc {
namespace {

enum RecordType {
    data = 0,
    end_of_file = 1,
    segment_address = 2,
    segment_start = 3,
    linear_address = 4,
    linear_start = 5
};

/// A record's bytes are its data's length, two of address, its type, its data and a checksum.
constexpr std::size_t framing_bytes = 5;

class IntelHex : public MemoryWords {
public:
    /// Looks one word ahead, since only the step between two addresses shows that a record is a word.
    explicit IntelHex(TextLines& lines) : lines_(lines), ahead_(next_record()) {}

    bool next(Word& word) override {
        if (!ahead_) return false;
        const Record record = *std::exchange(ahead_, next_record());
        const std::size_t bytes = record.word.text.size() / 2;
        const bool steps_by_bytes = ahead_ ? ahead_->address == record.address + bytes : !started_;
        if ((bytes > 1 && steps_by_bytes) || (ahead_ && ahead_->word.text.size() != 2 * bytes)) {
            fail(
                record.word.line,
                "these Intel HEX records hold bytes, and do not say what a word is; convert the file to raw bytes with "
                "objcopy -I ihex -O binary, and give their type as the format");
        }
        if (ahead_ && ahead_->address != record.address + 1)
            fail(ahead_->word.line, wrong_address(ahead_->address, record.address + 1));
        started_ = true;
        word = record.word;
        return true;
    }

private:
    struct Record {
        std::uint64_t address = 0;
        Word word;
    };

    /// The next that has data, or nothing after the last.
    std::optional<Record> next_record() {
        for (std::string_view line; lines_.next(line);) {
            line = trimmed(line);
            if (line.empty() || line[0] == '#' || starts_with(line, "//") || starts_with(line, "--")) continue;
            const std::vector<unsigned> bytes = checked_bytes(line);
            const unsigned length = bytes[0], type = bytes[3];
            if (type == end_of_file) return std::nullopt;
            if (type == data && length > 0) {
                return Record{base_ + (bytes[1] << 8 | bytes[2]),
                              {std::string(line.substr(9, 2 * length)), lines_.number()}};
            }
            if ((type == segment_address || type == linear_address) && length == 2) {
                base_ = std::uint64_t{bytes[4] << 8 | bytes[5]} << (type == segment_address ? 4 : 16);
            } else if (type != data && type != segment_start && type != linear_start) {
                fail(lines_.number(),
                     fmt::format("Intel HEX has no such record of type {}; write the file again", type));
            }
        }
        fail(lines_.number(), "the Intel HEX data has no end record; the file is cut short");
    }

    std::vector<unsigned> checked_bytes(std::string_view line) const {
        const bool well_formed =
            line[0] == ':' && line.size() % 2 == 1 && line.find_first_not_of("0123456789abcdefABCDEF", 1) == line.npos;
        std::vector<unsigned> bytes(well_formed ? line.size() / 2 : 0);
        for (std::size_t n = 0; n < bytes.size(); ++n)
            std::from_chars(&line[1 + 2 * n], &line[1 + 2 * n] + 2, bytes[n], 16);
        if (bytes.empty() || bytes.size() != bytes[0] + framing_bytes)
            fail(lines_.number(), excerpt(line) + " is not an Intel HEX record; write the file again");
        if (std::accumulate(bytes.begin(), bytes.end(), 0U) % 256 != 0)
            fail(lines_.number(), "the record does not match its checksum, so it is damaged; write the file again");
        return bytes;
    }

    [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const {
        throw Error(fmt::format("{}:{}: {}", lines_.name(), line, cause));
    }

    TextLines& lines_;
    std::uint64_t base_ = 0;
    bool started_ = false;
    std::optional<Record> ahead_;
};

}  // namespace

std::unique_ptr<MemoryWords> open_intel_hex(TextLines& lines) {
    return std::make_unique<IntelHex>(lines);
}

}  // namespace qddc
