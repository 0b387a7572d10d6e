#pragma once

#include <qddc/sample.h>

#include <functional>
#include <vector>

#include "platform/ram.h"
#include "platform/write_only_device.h"
#include "tlm/sample_words.h"

namespace qddc {

/// Takes `count` frames, each with a sample of every stream.
using SampleHandler = std::function<void(const Iq* samples, std::size_t count)>;

/// Carries samples out of the simulation: firmware tells it where they lie in RAM, laid out as DMA wrote them.
class Recorder final : public WriteOnlyDevice {
public:
    /// `handler` may be empty. `ram` must outlive it.
    Recorder(const sc_core::sc_module_name& name, const SampleFormat& format, Ram& ram, SampleHandler handler)
        : WriteOnlyDevice(name), layout_{format}, ram_(ram), handler_(std::move(handler)) {}

    std::uint64_t samples() const { return samples_; }

private:
    bool write(std::uint64_t offset, std::uint32_t value) override;
    void hand_over(const unsigned char* bytes, std::size_t samples);

    WordLayout layout_;
    Ram& ram_;
    SampleHandler handler_;
    std::uint64_t address_ = 0;
    std::uint64_t samples_ = 0;
    std::vector<Iq> piece_;
};

}  // namespace qddc
