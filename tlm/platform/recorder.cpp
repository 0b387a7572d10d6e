#include "platform/recorder.h"

#include <algorithm>

#include "board.h"

namespace qddc {

bool Recorder::write(std::uint64_t offset, std::uint32_t value) {
    if (offset == RECORDER_ADDRESS) address_ = value;
    if (offset == RECORDER_PACKED) return (layout_.packed = value != 0 && layout_.can_pack()) == (value != 0);
    if (offset != RECORDER_SAMPLES) return offset == RECORDER_ADDRESS;

    const unsigned char* bytes = ram_.at(address_ - BOARD_RAM, 4 * layout_.frame_words() * value);
    if (bytes == nullptr) return false;
    samples_ += value;
    if (handler_) hand_over(bytes, value);
    layout_.packed = false;
    return true;
}

void Recorder::hand_over(const unsigned char* bytes, std::size_t samples) {
    const SampleFormat& format = layout_.format;
    const std::size_t most_frames = 2048 / format.streams;
    for (std::size_t done = 0; done < samples; done += most_frames) {
        const std::size_t frames = std::min(samples - done, most_frames);
        piece_.resize(frames * format.streams);
        layout_.unpack(bytes + 4 * layout_.frame_words() * done, piece_.size(), piece_.data());
        handler_(piece_.data(), frames);
    }
}

}  // namespace qddc
