#pragma once

#include <qddc/block_design.h>
#include <qddc/error.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stage/block.h"
#include "stage/format.h"
#include "stage/knobs.h"
#include "stage/neighbours.h"
#include "stage/rate.h"
#include "stage/response.h"
#include "text/setting.h"

namespace qddc {

class Kernel;
class Netlist;
struct Bounds;
struct Flow;
struct SignalRange;

using KernelPointer = std::unique_ptr<Kernel>;
using StagePointer = std::shared_ptr<const Stage>;

/// The ADC, and then the blocks of a chain.
using Stages = std::vector<StagePointer>;

/// A place where a block rounds a value or fits it into a register, described as the step that does the same.
struct Site {
    std::string name;  ///< Within its block: "" for the only output step, "output_steps[1]", "pruning[3]".
    OutputStep step;
    /// How the design file reaches the step's keys: "" for `output_bits` and its kin, "output_steps[1]." for an entry
    /// of a list, and nothing where the block has keys of its own for this place.
    std::optional<std::string> keys{};
};

/// What reports say of a block, beside its formats and its timing.
struct Figures {
    std::string title;                 ///< Its kind, as a heading spells it.
    std::vector<std::string> phrases;  ///< Its main parameters.
    std::string note{};                ///< A further line, if there is more to say.
    Setting keys{};                    ///< Its entries in the JSON of `describe`.
};

/// One block of a design, with all that follows from its table. It is constant once it has been read.
class Stage : public BlockDesign {
public:
    virtual ~Stage() = default;

    Rate rate;
    int lanes = 1;                      ///< The most frames in any token.
    int token_frames = 1;               ///< The most in a token that reaches this block.
    bool follows_unsigned_adc = false;  ///< If so, its input has a sign bit that is always 0.
    bool lists_output_steps = false;    ///< Whether its table has `output_steps`.
    std::vector<Turn> turns;            ///< What `[[changes]]` does to it, in the order of the samples.

    /// One for each output stream, if the streams are not all treated alike. Otherwise the methods below speak of any
    /// one stream, and with these, of the first.
    std::vector<std::shared_ptr<Stage>> per_stream;
    const Stage& of_stream(int stream) const { return per_stream.empty() ? *this : *per_stream.at(stream); }

    /// The definition of its bits. It needs nothing of the stage afterwards, and nor does a kernel.
    virtual std::unique_ptr<Block> block(const Meter& meter = {}) const = 0;

    /// A faster route to the same bits, or null if it has none for this design.
    virtual KernelPointer kernel(const Meter& meter) const;

    /// What can change while it runs, as designed.
    virtual Knobs knobs() const { return {}; }

    /// What it can make of any input within these ranges. The answer is never too narrow.
    virtual Bounds bounds(const SignalRange& input) const = 0;

    /// What it does to a small tone, rounding aside.
    virtual Response response() const = 0;

    /// Joins the modules of its Verilog into the datapath of one stream, whose cost follows from the same parts. The
    /// results take at most `net.latency()` advances.
    virtual Flow hardware(Netlist& net, const Flow& tokens) const = 0;

    /// For how many advances that datapath works on one stream's token before it can take another's.
    virtual int cycles_per_turn(const Flow& /*tokens*/) const { return 1; }

    /// Whether it can subtract an input at no cost, so that the block before it need not negate one.
    virtual bool can_subtract() const { return false; }

    /// How to make it read more often, as advice.
    virtual std::string faster() const { return "lower " + name + ".initiation_interval"; }

    /// Products with a coefficient that is not 0 or a power of two, for one rail of one output.
    virtual double multiplies_per_output() const { return 0; }

    /// In the order of the numbers that its Block gives to a Witness.
    virtual std::vector<Site> sites() const { return {}; }

    /// The slips that RTL makes. Those of a step with keys follow from sites(), and are left out.
    virtual Neighbours neighbours(const SignalRange& /*input*/) const { return {}; }

    /// Keys that hold its arithmetic and its timing as they are, whatever becomes of the widths and rates before it.
    virtual std::vector<Change> fixed_keys() const = 0;

    virtual Figures figures() const = 0;

    /// What is unwise in its keys, apart from what its bounds show.
    virtual std::vector<Warning> warnings() const { return {}; }

protected:
    /// `sites` and then those of these output steps.
    std::vector<Site> with_output_sites(std::vector<Site> sites, const std::vector<OutputStep>& steps) const;
};

/// The stage of one design, or of a design for each stream.
template <class KindOfStage, class Designs>
std::shared_ptr<Stage> stage_for_streams(Designs designs) {
    auto stage = std::make_shared<KindOfStage>(designs[0]);
    if (designs.size() == 1) return stage;
    for (auto& design : designs) stage->per_stream.push_back(std::make_shared<KindOfStage>(std::move(design)));
    return stage;
}

/// Its `per_stream`, or else itself alone.
template <class KindOfStage>
std::vector<const KindOfStage*> streams_of(const KindOfStage& stage) {
    std::vector<const KindOfStage*> streams(std::max<std::size_t>(stage.per_stream.size(), 1), &stage);
    for (std::size_t k = 0; k < stage.per_stream.size(); ++k)
        streams[k] = static_cast<const KindOfStage*>(stage.per_stream[k].get());
    return streams;
}

/// The sites of a list of steps whose key is `key`.
void add_sites(std::vector<Site>& sites, const std::string& key, const std::vector<OutputStep>& steps);

/// Which inputs of stage `first` trigger the outputs of the stage before `last`.
Triggers triggers_of(const Stages& stages, std::size_t first, std::size_t last);

}  // namespace qddc
