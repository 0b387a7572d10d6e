#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <vector>

#include "design/cost.h"

namespace qddc {

/// The parts of one block, tallied in the order in which a sample meets them. Each call adds `count` parts side by
/// side, after those of the call before. All that is known of the FPGA family is in this class.
class Circuit {
public:
    using Count = std::int64_t;

    /// Registers that the sample passes through, which end its path unless there are none.
    void pipeline(Count bits);
    /// Registers beside the sample's path.
    void state(Count bits);
    /// `words` words, of which one is written and one read in a cycle.
    void store(Count word_bits, Count words);
    void table(Count bits);

    void adders(Count count, int bits, int in_series = 1);
    void subtractors(Count count, int bits);
    void multipliers(Count count, int bits, int other_bits);
    /// One multiplier for each of `factors`, `count` times over.
    void constant_multipliers(Count count, int bits, const std::vector<std::int64_t>& factors);
    void multiplexers(Count count, Count ways);
    /// Functions of at most four signals.
    void gates(Count count);

    /// Drops `shift` low bits, and leaves `bits`.
    void rounders(Count count, int shift, Rounding rounding, int bits);
    /// Returns how many bits of one result need storing, which padding and copies of the sign do not.
    int output_steps(Count count, int bits, const std::vector<OutputStep>& steps);

    void counter(Count states);
    /// The stall rule, and a valid bit for each cycle of latency.
    void control(const BlockTiming& timing);
    void fifo(Count token_bits, int depth);

    Cost cost() const;

private:
    void lengthen_path(int adders);

    Cost cost_;
    double luts_ = 0;
    int path_adders_ = 0;
};

/// The bits that tell `states` states apart, which is also the depth of a tree that adds as many terms.
int ceil_log2(std::uint64_t states);

/// The low bits of a value that have no say in its rounding.
int ignored_bits(int shift, Rounding rounding);

}  // namespace qddc
