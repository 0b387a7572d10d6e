#pragma once

#include "serve/connection.h"
#include "serve/served_receiver.h"
#include "systemc/burst.h"

namespace qddc {

/// One client's run of the chain, from the first sample of the input. It gives what `qddc run` does, drops included.
class ServedCapture final : private Source {
public:
    /// Consecutive output frames.
    struct Frames {
        const std::int64_t* values = nullptr;
        std::size_t count = 0;
    };

    /// Both must outlive it.
    ServedCapture(const ServedReceiver& receiver, Connection& client);

    /// From the next sample that the ADC takes.
    void follow(const ClientSettings& settings);

    /// Up to `most` more, which are valid until the next call. It may give none and still not have ended.
    /// In real time, it waits until the ADC would have taken the samples that made them.
    Frames next(std::size_t most);

    bool ended() const { return is_last_ && left_.count == 0; }

private:
    std::size_t read(std::int64_t* codes, std::size_t samples) override;
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override;
    /// Whether the input starts again.
    bool loop();

    const ServedReceiver& receiver_;
    Connection& client_;
    std::unique_ptr<Source> source_;
    ClientSettings settings_;
    DesignedSink sink_;
    Engine engine_;
    Sampler sampler_;
    std::vector<Section> sections_;
    std::size_t burst_samples_;
    std::optional<Connection::Clock::time_point> start_;
    Frames left_;
    bool is_last_ = false;
};

}  // namespace qddc
