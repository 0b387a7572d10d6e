#include "verify/vectors/probe.h"

#include "verify/corners/linear_view.h"

namespace qddc {

Probe::Probe(const Stages& stages, int stream, std::uint64_t& work) : work_(&work) {
    std::vector<std::uint64_t> costs;
    for (const StagePointer& stage : stages) {
        blocks_.push_back(stage->of_stream(stream).block());
        costs.push_back(work_for_input(*stage));
    }
    work_for_input_ = std::make_shared<const std::vector<std::uint64_t>>(std::move(costs));
}

Probe Probe::part(std::size_t first, std::size_t last) const {
    constexpr std::uint64_t work_of_a_copy = 32;
    Probe copy;
    copy.first_ = first;
    for (std::size_t k = first; k < last; ++k) copy.blocks_.push_back(metered(blocks_[k - first_]->clone(), {}));
    copy.work_for_input_ = work_for_input_;
    copy.work_ = work_;
    copy.inputs_ = inputs_;
    *work_ += work_of_a_copy * (last - first);
    return copy;
}

Signal Probe::run(Signal signal, std::vector<Signal>* signals) {
    inputs_ += signal.size();
    if (signals != nullptr) signals->resize(work_for_input_->size());
    Signal out;
    for (std::size_t k = 0; k < blocks_.size(); ++k) {
        *work_ += signal.size() * (*work_for_input_)[first_ + k];
        out.clear();
        out.reserve(blocks_[k]->outputs_for(signal.size()));
        for (const Iq sample : signal) blocks_[k]->process(sample, out);
        signal.swap(out);
        if (signals != nullptr) (*signals)[first_ + k] = signal;
    }
    return signal;
}

}  // namespace qddc
