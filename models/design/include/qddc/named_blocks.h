#pragma once

#include <qddc/cic_design.h>
#include <qddc/fir_design.h>
#include <qddc/mixer_design.h>

#include <memory>
#include <optional>

namespace qddc {

/// The blocks that are named "mixer", "cic" and "fir", wherever they stand in the chain. Of a mixer with a shift for
/// each stream, this has the first.
struct NamedBlocks {
    std::optional<MixerDesign> mixer;
    std::optional<CicDesign> cic;
    std::optional<FirDesign> fir;
};

// What such a block computes, for its module.
std::shared_ptr<const Stage> stage_of(const MixerDesign& design);
std::shared_ptr<const Stage> stage_of(const CicDesign& design);
std::shared_ptr<const Stage> stage_of(const FirDesign& design);

}  // namespace qddc
