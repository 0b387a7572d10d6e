#pragma once

#include <qddc/design.h>

#include <cstdint>

#include "timing/lucky_cycles.h"

namespace qddc {

/// Whatever reads the chain's last FIFO.
class Consumer {
public:
    virtual ~Consumer() = default;

    /// In which of the next 64 cycles it is ready, the first in bit 0. Each call moves on by 64 cycles, from cycle 0.
    virtual std::uint64_t next_word() = 0;

    // The rest change only the speed.

    /// Passes over some words.
    virtual void skip(std::uint64_t words) {
        while (words-- > 0) next_word();
    }
    /// At least so many of the coming words are 0.
    virtual std::uint64_t unready_words() const { return 0; }
    /// Whether its words seldom recur.
    virtual bool is_random() const { return false; }
    /// Roughly the share of cycles in which it is ready.
    virtual double readiness() const { return 1; }
};

/// The consumer that a design's [sink] table describes.
class DesignedSink final : public Consumer {
public:
    DesignedSink(const SinkDesign& sink, std::uint64_t seed) : sink_(sink), seed_(seed) {}

    std::uint64_t next_word() override;
    void skip(std::uint64_t words) override;
    std::uint64_t unready_words() const override;
    bool is_random() const override { return sink_.ready_probability < 1; }
    double readiness() const override { return sink_.ready_probability / static_cast<double>(sink_.interval); }

private:
    std::uint64_t interval_word();
    std::uint64_t unpaused_word();
    std::uint64_t lucky_word();

    SinkDesign sink_;
    std::uint64_t seed_;
    std::uint64_t word_ = 0;
    std::uint64_t until_interval_ = 0;
    std::uint64_t pause_phase_ = 0;
    LuckyWords lucky_{};
    std::uint64_t first_lucky_word_ = UINT64_MAX;
};

}  // namespace qddc
