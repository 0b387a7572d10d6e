#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <vector>

#include "design/cost.h"

namespace qddc {

/// More words than these are kept in block RAM.
inline constexpr int most_words_in_logic = 32;

/// The parts of one block, tallied in the order in which a sample meets them. Each call adds `count` parts side by
/// side, after those of the call before. All that is known of the FPGA family is in this class.
class Circuit {
public:
    using Count = std::int64_t;

    /// Registers that the sample passes through, which end its path unless there are none.
    void pipeline(Count bits);
    /// Registers beside the sample's path.
    void state(Count bits);
    /// The sample passes through registers that are already counted.
    void end_path() { path_adders_ = 0; }
    void memory(Count bits);
    /// `words` words, of which one is written and one read in a cycle.
    void store(Count word_bits, Count words);
    /// The same, where the words are always used in turn.
    void ring(Count word_bits, Count words);
    /// Constants, of which one is read in a cycle.
    void table(Count word_bits, Count words);

    void adders(Count count, int bits, int in_series = 1);
    void subtractors(Count count, int bits);
    void multipliers(Count count, int bits, int other_bits);
    void constant_multipliers(Count count, int bits, std::int64_t factor);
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
