#include "analysis/block_probes.h"

namespace qddc {

ProbedSource::ProbedSource(const Design& design, int stream, Source& source) : source_(source) {
    for (std::size_t stages = 1; stages < design.stages.size(); ++stages) {
        // One input would be more outputs than are worth keeping.
        if (highest_ratio(first_stages(design, stages).stages) > 65536) break;
        const Design shorter = first_stages(design, stages);
        probes_.push_back({shorter.stages.back()->name, shorter, Datapath(shorter),
                           OutputRecorder(shorter, shorter.output.streams > 1 ? stream : 0)});
    }
}

template <class Code>
std::size_t ProbedSource::observe(const Code* codes, std::size_t samples) {
    for (BlockProbe& probe : probes_) {
        const SampleFormat& format = probe.design.output;
        const auto slice = static_cast<std::size_t>(std::max(4096 / highest_ratio(probe.design.stages), 1.0));
        for (std::size_t done = 0; done < samples && !probe.output.full(); done += slice) {
            const std::size_t count = std::min(slice, samples - done);
            std::vector<std::int64_t> values(probe.datapath.outputs_for(count) * format.values());
            const std::size_t outputs =
                probe.datapath.process(codes + done * probe.design.adc.output.values(), count, values.data());
            Samples frames;
            for (auto next = values.begin(); next != values.end();)
                frames.push_back({*next++, format.complex ? *next++ : 0});
            probe.output.add(frames.data(), outputs);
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
