#pragma once

#include "command/command.h"
#include "designer/obstacle.h"
#include "designer/search.h"

namespace qddc {

/// What the designer has to say to a specification.
struct ChainProposal {
    /// Those that meet every requirement, the best first, and no two with the same filters.
    std::vector<FinishedChain> chains;
    std::optional<Obstacle> obstacle;  ///< If there are none.
};

ChainProposal propose(const Specification& specification, const SearchProgress& progress);

std::vector<Warning> proposal_warnings(const Specification& specification, const FinishedChain& chain);

/// The best chain's file, under a comment that says what was asked and what it gives.
std::string design_file_text(const Specification& specification, const FinishedChain& chain);

std::string proposal_text(const Specification& specification, const ChainProposal& proposal);
Json proposal_json(const Specification& specification, const ChainProposal& proposal);

}  // namespace qddc
