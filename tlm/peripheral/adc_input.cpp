#include "tlm/adc_input.h"

#include <algorithm>

#include "tlm/clips.h"

namespace qddc {
namespace {

/// In short pieces: glibc copies long ones with `rep movsb`, which on AMD's Zen 3 is ten times slower if unaligned.
template <class Code>
void append(const Code* codes, std::size_t count, std::vector<Code>& kept) {
    constexpr std::size_t piece = 2048 / sizeof(Code);
    for (std::size_t done = 0; done < count; done += piece)
        kept.insert(kept.end(), codes + done, codes + std::min(done + piece, count));
}

}  // namespace

template <class Code, class ReadSource>
std::size_t AdcInput::give(Code* codes, std::size_t samples, ReadSource read_source) {
    auto& kept = std::get<std::vector<Code>>(kept_);
    const auto channels = static_cast<std::size_t>(adc_.output.values());
    if (read_ < kept.size()) {
        samples = std::min(samples, (kept.size() - read_) / channels);
        std::copy_n(kept.data() + read_, samples * channels, codes);
        read_ += samples * channels;
        return samples;
    }
    samples = source_ended_ ? 0 : read_source();
    source_ended_ = samples == 0;
    kept.erase(kept.begin(), kept.begin() + static_cast<std::ptrdiff_t>(taken_));
    append(codes, samples * channels, kept);
    taken_ = 0;
    read_ = kept.size();
    return samples;
}

std::size_t AdcInput::read(std::int64_t* codes, std::size_t samples) {
    return give(codes, samples, [&] { return source_.read(codes, samples); });
}

std::size_t AdcInput::read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) {
    return give(codes, samples, [&] { return source_.read_narrow(codes, samples, adc); });
}

std::uint64_t AdcInput::take(std::size_t samples) {
    const std::size_t first = taken_;
    taken_ += samples * static_cast<std::size_t>(adc_.output.values());
    const auto clips_in = [&](const auto& kept) {
        using Code = typename std::decay_t<decltype(kept)>::value_type;
        return count_clips(kept.data() + first, taken_ - first, static_cast<Code>(adc_.min_code()),
                           static_cast<Code>(adc_.max_code()));
    };
    const auto& [narrow, wide] = kept_;
    return narrow.empty() ? clips_in(wide) : clips_in(narrow);
}

}  // namespace qddc
