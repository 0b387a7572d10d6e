#pragma once

#include <qddc/sample.h>

#include <cstddef>
#include <cstdint>
#include <ostream>
#include <vector>

namespace qddc {

/// What travels through a FIFO: one or more samples, and the cycle of their trigger.
class Token {
public:
    Token() = default;
    Token(Iq sample, std::uint64_t cycle) : trigger_cycle(cycle), size_(1), only_(sample) {}

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    Iq* begin() { return size_ > 1 ? many_.data() : &only_; }
    const Iq* begin() const { return size_ > 1 ? many_.data() : &only_; }
    Iq* end() { return begin() + size_; }
    const Iq* end() const { return begin() + size_; }
    Iq& operator[](std::size_t index) { return begin()[index]; }
    const Iq& operator[](std::size_t index) const { return begin()[index]; }

    /// Keeps the first `samples` samples, or adds zeros.
    void resize(std::size_t samples) {
        const Iq first = empty() ? Iq{} : *begin();
        many_.resize(samples > 1 ? samples : 0);
        size_ = samples;
        *begin() = first;
    }
    void push_back(Iq sample) {
        resize(size_ + 1);
        end()[-1] = sample;
    }

    friend std::ostream& operator<<(std::ostream& out, const Token& token) {
        out << token.size() << " sample(s) triggered in cycle " << token.trigger_cycle;
        return token.empty() ? out : out << ", from " << token[0];
    }

    /// The cycle in which the ADC took the input that triggered the last of the samples.
    std::uint64_t trigger_cycle = 0;

private:
    std::size_t size_ = 0;
    Iq only_;  ///< Most tokens have one sample, and then allocate nothing.
    std::vector<Iq> many_;
};

}  // namespace qddc
