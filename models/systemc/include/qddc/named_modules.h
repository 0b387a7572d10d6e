#pragma once

#include <qddc/modules.h>

// A module for each of a design's NamedBlocks. One that interpolates takes the design's `clock.lanes` too.

namespace qddc {

class MixerModule : public BlockModule {
public:
    MixerModule(const sc_core::sc_module_name& name, const MixerDesign& design) : BlockModule(name) {
        start(*stage_of(design), 0);
    }
};

class CicModule : public BlockModule {
public:
    CicModule(const sc_core::sc_module_name& name, const CicDesign& design, int lanes = 1) : BlockModule(name) {
        start(*stage_of(design), design.interpolation > 1 ? lanes : 0);
    }
};

class FirModule : public BlockModule {
public:
    FirModule(const sc_core::sc_module_name& name, const FirDesign& design, int lanes = 1) : BlockModule(name) {
        start(*stage_of(design), design.interpolation > 1 ? lanes : 0);
    }
};

}  // namespace qddc
