#include "platform/recorder.h"

#include <algorithm>

#include "board.h"
#include "tlm/sample_words.h"

namespace qddc {

bool Recorder::write(std::uint64_t offset, std::uint32_t value) {
    if (offset == RECORDER_ADDRESS) address_ = value;
    if (offset != RECORDER_SAMPLES) return offset == RECORDER_ADDRESS;

    const unsigned char* bytes = ram_.at(address_ - BOARD_RAM, 4 * sample_words(format_) * value);
    if (bytes == nullptr) return false;
    samples_ += value;
    if (!handler_) return true;
    if (value_words(format_) == 2) {
        hand_over<std::int64_t>(bytes, value);
    } else {
        format_.is_signed ? hand_over<std::int32_t>(bytes, value) : hand_over<std::uint32_t>(bytes, value);
    }
    return true;
}

template <class Value>
void Recorder::hand_over(const unsigned char* bytes, std::size_t samples) {
    const auto next_value = [&bytes] {
        Value value = 0;
        std::memcpy(&value, bytes, sizeof value);
        bytes += sizeof value;
        return Sample{value};
    };
    const bool complex = format_.complex;
    while (samples > 0) {
        const std::size_t count = std::min(samples, piece_.size());
        std::generate_n(piece_.begin(), count, [&] { return Iq{next_value(), complex ? next_value() : 0}; });
        handler_(piece_.data(), count);
        samples -= count;
    }
}

}  // namespace qddc
