#pragma once

#include <qddc/sample.h>

#include <cstddef>
#include <cstdint>
#include <ostream>
#include <vector>

namespace qddc {

/// What travels through a FIFO: one or more frames, and the cycle of their trigger. With one stream, a frame is one
/// sample. With more, begin(), end() and [] go over the samples of all streams, frame by frame.
class Token {
public:
    Token() = default;
    Token(Iq sample, std::uint64_t cycle) : trigger_cycle(cycle), size_(1), only_(sample) {}

    /// In frames.
    std::size_t size() const { return streams_ == 1 ? size_ : size_ / streams_; }
    std::size_t streams() const { return streams_; }
    bool empty() const { return size_ == 0; }
    Iq* begin() { return size_ > 1 ? many_.data() : &only_; }
    const Iq* begin() const { return size_ > 1 ? many_.data() : &only_; }
    Iq* end() { return begin() + size_; }
    const Iq* end() const { return begin() + size_; }
    Iq& operator[](std::size_t index) { return begin()[index]; }
    const Iq& operator[](std::size_t index) const { return begin()[index]; }

    const Iq& at(std::size_t frame, std::size_t stream) const { return begin()[frame * streams_ + stream]; }

    /// Keeps the first `frames` frames, or adds zeros.
    void resize(std::size_t frames) { hold(frames * streams_); }

    /// Adds the next stream's sample.
    void push_back(Iq sample) {
        hold(size_ + 1);
        end()[-1] = sample;
    }

    /// Empties it, for frames of so many streams.
    void clear(std::size_t streams) {
        hold(0);
        streams_ = streams;
    }

    friend std::ostream& operator<<(std::ostream& out, const Token& token) {
        out << token.size() << " sample(s) triggered in cycle " << token.trigger_cycle;
        return token.empty() ? out : out << ", from " << token[0];
    }

    /// The cycle in which the ADC took the input that triggered the last of the samples.
    std::uint64_t trigger_cycle = 0;

    /// In cycle mode, where `[[changes]]` turns a block: the number of the ADC sample that triggered each frame.
    /// A block that finds none here counts as if no sample had been dropped.
    std::vector<std::uint64_t> trigger_samples;

private:
    void hold(std::size_t samples) {
        const Iq first = empty() ? Iq{} : *begin();
        many_.resize(samples > 1 ? samples : 0);
        size_ = samples;
        *begin() = first;
    }

    std::size_t size_ = 0;  ///< In samples.
    std::size_t streams_ = 1;
    Iq only_;  ///< Most tokens have one sample, and then allocate nothing.
    std::vector<Iq> many_;
};

}  // namespace qddc
