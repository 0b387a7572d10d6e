#include "analysis/block_probes.h"

namespace qddc {

ProbedSource::ProbedSource(const Design& design, Source& source) : source_(source) {
    auto plan = chain_plan(design);
    Design shorter = design;
    while (plan.size() > 1) {
        if (plan.back().name == "fir") shorter.fir.reset();
        if (plan.back().name == "cic") shorter.cic.reset();
        if (plan.back().name == "mixer") shorter.mixer.reset();
        plan.pop_back();
        shorter.output = plan.back().output;
        probes_.insert(probes_.begin(),
                       {plan.back().name, shorter, Datapath(design, 0, plan.size()), OutputRecorder(shorter)});
    }
}

template <class Code>
std::size_t ProbedSource::observe(const Code* codes, std::size_t samples) {
    for (BlockProbe& probe : probes_) {
        if (probe.output.full()) continue;
        const bool complex = probe.design.output.complex;
        std::vector<std::int64_t> values(2 * probe.datapath.outputs_for(samples));
        const std::size_t outputs = probe.datapath.process(codes, samples, values.data());
        for (std::size_t n = 0; n < outputs; ++n) {
            const Iq sample = complex ? Iq{values[2 * n], values[2 * n + 1]} : Iq{values[n], 0};
            probe.output.add(&sample, 1);
        }
    }
    return samples;
}

std::size_t ProbedSource::read(std::int64_t* codes, std::size_t samples) {
    return observe(codes, source_.read(codes, samples));
}

std::size_t ProbedSource::read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) {
    return observe(codes, source_.read_narrow(codes, samples, adc));
}

}  // namespace qddc
