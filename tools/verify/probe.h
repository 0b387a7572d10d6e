#pragma once

#include <memory>
#include <optional>

#include "design/scalar_chain.h"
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
    Iq value() const { return chain_.latest(0)[0]; }
    const Block& cic() const { return chain_.block(filter_).of_stream(0); }
    /// The FIR's input of `age` inputs ago, for ages below its number of taps.
    Iq fir_input(std::size_t age) const { return fir_inputs_[(newest_ + age) % fir_inputs_.size()]; }

private:
    const Design* design_;
    ScalarChain chain_;
    std::size_t filter_;  ///< The stage that feeds the FIR.
    Signal fir_inputs_;
    std::size_t newest_ = 0;
    std::size_t inputs_ = 0;
    bool decimated_ = false;
};

}  // namespace qddc
