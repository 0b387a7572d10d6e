#pragma once

#include <memory>
#include <vector>

#include "stage/stage.h"
#include "verify/signal.h"

namespace qddc {

/// The definition of one stream through some consecutive stages. A copy goes on from the same state, so an input can be
/// tried and taken back.
class Probe {
public:
    /// It and its copies add what they cost to `work`.
    Probe(const Stages& stages, int stream, std::uint64_t& work);

    /// A copy of stages `first` up to but not including `last`, with no witness.
    Probe part(std::size_t first, std::size_t last) const;

    /// A copy of all that it has.
    Probe copy() const { return part(first_, stages()); }

    /// Takes a signal through its stages, and returns what the last gives. Fills `signals`, if given, with the output
    /// of each, by its number in the chain.
    Signal run(Signal signal, std::vector<Signal>* signals = nullptr);

    void watch(std::size_t stage, Witness* witness) { blocks_[stage - first_]->meter.witness = witness; }

    /// The number after that of its last stage.
    std::size_t stages() const { return first_ + blocks_.size(); }

    /// How many its first stage has had, if that is the ADC.
    std::uint64_t inputs() const { return inputs_; }

private:
    Probe() = default;

    std::size_t first_ = 0;
    std::vector<std::unique_ptr<Block>> blocks_;
    std::shared_ptr<const std::vector<std::uint64_t>> work_for_input_;
    std::uint64_t* work_ = nullptr;
    std::uint64_t inputs_ = 0;
};

}  // namespace qddc
