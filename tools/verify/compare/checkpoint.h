#pragma once

#include <qddc/design.h>

#include <optional>
#include <string>

#include "design/chain.h"
#include "verify/neighbours.h"

namespace qddc {

/// The place in a design where its signal is checked: the output of one block, or of the whole chain.
class Checkpoint {
public:
    /// Throws Error if `block` is neither empty nor in the design.
    Checkpoint(const Design& whole, std::string block) : block_(std::move(block)), design_(cut(whole)) {}

    /// The chain up to here.
    const Design& design() const { return design_; }

    /// The same after some changes, unless they make no valid design.
    std::optional<Design> after(const std::vector<Change>& changes) const {
        const auto changed = neighbour(design_, changes);
        return changed ? std::optional(cut(*changed)) : std::nullopt;
    }

private:
    Design cut(const Design& whole) const {
        return block_.empty() ? whole : first_stages(whole, stage_number(whole, block_, "--at") + 1);
    }

    std::string block_;
    Design design_;
};

}  // namespace qddc
