#pragma once

#include <qddc/block_design.h>

#include <cstdint>
#include <vector>

#include "stage/stage.h"

namespace qddc {

/// The FPGA family whose LUTs are counted. It has 4-input LUTs, carry chains and block RAM, but no multipliers.
inline constexpr const char* lut_family = "iCE40 HX";

/// What some hardware is made of. docs/cost.md defines each figure and the architecture that it assumes.
struct Cost {
    std::int64_t flip_flops = 0;
    std::int64_t adder_bits = 0;
    std::int64_t multipliers = 0;
    std::int64_t memory_bits = 0;
    std::int64_t adders_in_series = 0;  ///< On the longest path between registers.
    std::int64_t luts = 0;

    /// For hardware that shares no path with this.
    Cost& operator+=(const Cost& other);
};

/// More words than these are kept in block RAM.
inline constexpr int most_words_in_logic = 32;

/// The parts of one block, tallied in the order in which a sample meets them. Each call adds `count` parts side by
/// side, after those of the call before. All that is known of the FPGA family is in this class.
///
/// Calls describe one stream. The circuit has the state once for each stream, the datapath once for each group of
/// streams that take turns on it, and the control once.
class Circuit {
public:
    using Count = std::int64_t;

    Circuit(int streams, int datapaths) : streams_(streams), datapaths_(datapaths) {}
    explicit Circuit(const Stage& stage)
        : Circuit(stage.output.streams, ceil_ratio(stage.output.streams, stage.timing.initiation_interval)) {}

    bool is_checked = false;  ///< Whether the reference RTL has this architecture, for synthesis to confirm it.

    /// Registers that the sample passes through, which end its path unless there are none.
    void pipeline(Count bits);
    /// Registers beside the sample's path.
    void state(Count bits);
    /// Registers of the control, which the streams share.
    void flags(Count bits) { cost_.flip_flops += bits; }

    /// The sample passes through registers that are already counted.
    void end_path() { path_adders_ = 0; }
    /// The adders on the sample's path so far. Parts side by side each resume from the same number.
    int path() const { return path_adders_; }
    void resume_path(int adders) { path_adders_ = adders; }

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

    /// The last `registers` of a block's pipeline, its control and its FIFO.
    void finish(const BlockTiming& timing, Count token_bits, int registers);

    Cost cost() const;

private:
    void lengthen_path(int adders);

    Count streams_;
    Count datapaths_;
    Cost cost_;
    double luts_ = 0;
    int path_adders_ = 0;
};

/// The hardware of a block and the FIFO after it. `next` is the block that reads that FIFO, or null for the sink.
Circuit circuit_of(const Stage& stage, const Stage* next);

/// The low bits of a value that have no say in its rounding.
int ignored_bits(int shift, Rounding rounding);

/// The same for a list of steps.
int bits_ignored_by(const std::vector<OutputStep>& steps);

}  // namespace qddc
