#include "dsp/block.h"

#include "dsp/cic.h"
#include "dsp/fir.h"
#include "dsp/mixer.h"

namespace qddc {

std::vector<std::unique_ptr<Block>> make_blocks(const Design& design) {
    std::vector<std::unique_ptr<Block>> blocks;
    blocks.push_back(std::make_unique<Decoder>(design.adc));
    if (design.mixer) blocks.push_back(make_mixer(*design.mixer));
    if (design.cic) blocks.push_back(make_cic(*design.cic));
    if (design.fir) blocks.push_back(make_fir(*design.fir));
    return blocks;
}

}  // namespace qddc
