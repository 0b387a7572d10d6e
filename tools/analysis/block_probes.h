#pragma once

#include <qddc/source.h>

#include "analysis/output_analysis.h"
#include "dsp/datapath.h"

namespace qddc {

/// What one block puts out when nothing is dropped before it.
struct BlockProbe {
    std::string name;
    Design design;  ///< The chain as far as this block.
    Datapath datapath;
    OutputRecorder output;
};

/// Passes a source's codes on, and records what each block but the last makes of them.
class ProbedSource final : public Source {
public:
    /// `design` is for_stream() of `stream`.
    ProbedSource(const Design& design, int stream, Source& source);

    std::size_t read(std::int64_t* codes, std::size_t samples) override;
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override;
    std::optional<std::uint64_t> length() const override { return source_.length(); }

    const std::vector<BlockProbe>& probes() const { return probes_; }

private:
    template <class Code>
    std::size_t observe(const Code* codes, std::size_t samples);

    Source& source_;
    std::vector<BlockProbe> probes_;
};

}  // namespace qddc
