#pragma once

#include <memory>
#include <optional>

#include "dsp/cic.h"
#include "verify/rtl_run.h"

namespace qddc {

/// Consecutive inputs that one output of the CIC sums; 1 without a CIC.
std::size_t cic_span_samples(const Design& design);
/// The same for an output of the chain.
std::size_t span_samples(const Design& design);
/// Inputs between the newest that an output sees and its trigger.
std::size_t delay_samples(const Design& design);

/// The scalar chain with the signals between its blocks in view. A copy goes on from the same state, so an input can be
/// tried and taken back.
class Probe {
public:
    /// `design` must outlive the probe and its copies.
    explicit Probe(const Design& design);
    Probe(const Probe& other);
    Probe(Probe&&) = default;
    Probe& operator=(Probe&&) = default;

    /// The output that this ADC code triggers, if any.
    std::optional<Iq> feed(Iq code);
    /// Appends it to `outputs`.
    void feed(Iq code, Signal& outputs) {
        if (const auto output = feed(code)) outputs.push_back(*output);
    }

    const Design& design() const { return *design_; }
    std::size_t inputs() const { return inputs_; }
    /// Whether the latest code got through the CIC.
    bool decimated() const { return decimated_; }
    /// The latest code, decoded.
    Iq value() const { return value_; }
    const Cic& cic() const { return static_cast<const Cic&>(*cic_); }
    /// The FIR's input of `age` inputs ago, for ages below its number of taps.
    Iq fir_input(std::size_t age) const { return fir_inputs_[(newest_ + age) % fir_inputs_.size()]; }

private:
    const Design* design_;
    Decoder decoder_;
    std::unique_ptr<Block> mixer_;
    std::unique_ptr<Block> cic_;
    std::unique_ptr<Block> fir_;
    Signal fir_inputs_;
    std::size_t newest_ = 0;
    std::size_t inputs_ = 0;
    Iq value_;
    bool decimated_ = false;
};

}  // namespace qddc
