#pragma once

#include <functional>

#include "designer/chain_file.h"
#include "explore/metrics.h"

namespace qddc {

/// A chain that has been checked against the demands in whole numbers. It may still miss a requirement.
struct FinishedChain {
    std::string filters;
    ChainFile file;
    Point point;  ///< The metrics of the specification's study.
};

/// Is told the share of the search that is done, and what it is at.
using SearchProgress = std::function<void(double, const std::string&)>;

/// The best chains that a fixed amount of work finds, as far as figures on paper tell, and the best first.
std::vector<FinishedChain> find_chains(const Specification& specification, const SearchProgress& progress);

/// Puts the best first.
void sort_chains(const Study& study, std::vector<FinishedChain>& chains);

/// Whether some chain seems to meet the demands, from a short search.
bool seems_possible(const Demands& demands);

}  // namespace qddc
