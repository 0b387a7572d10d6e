#include <fmt/core.h>

#include "blocks/cordic/cordic.h"
#include "stage/any_word.h"

namespace qddc {
namespace {

/// Its sites are the accumulator's wrap, each stage's rounding, and the output steps.
template <class Word>
class Cordic final : public BlockOf<Cordic<Word>> {
public:
    explicit Cordic(const CordicDesign& cordic)
        : cordic_(cordic), phase_(cordic.phase.first()), steps_(cordic.output_steps, 1 + cordic.angles.size()) {}

    void process(Iq in, Samples& out) override {
        auto [quarter_turns, rest] = fold_phase(cordic_, phase_);
        phase_ = cordic_.phase.after(phase_);
        const Word guard = Word{1} << cordic_.guard_bits;
        hold(guard * in.i, guard * in.q);
        if (cordic_.fold_at == FoldAt::input) turn(quarter_turns);
        for (int stage = 0; stage < cordic_.stages(); ++stage) {
            const int way = direction(cordic_, rest);
            const Word x_part = shifted(x_, stage, 0);
            const Word y_part = shifted(y_, stage, 1);
            hold(x_ - way * y_part, y_ + way * x_part);
            rest -= way * cordic_.angles[stage];
        }
        if (cordic_.fold_at == FoldAt::output) turn(quarter_turns);
        out.push_back({steps_.output(x_, 0, this->meter), steps_.output(y_, 1, this->meter)});
    }

    void adopt(const Knobs& knobs) override {
        phase_ = cordic_.phase.moved_to(*knobs.phase, phase_);
        cordic_.phase = *knobs.phase;
        steps_.adopt(knobs);
    }

    std::pair<const std::uint64_t*, int> phase_register() const override { return {&phase_, cordic_.phase.bits}; }

private:
    void turn(int quarter_turns) {
        if (quarter_turns == 1) hold(-y_, Word{x_});
        if (quarter_turns == 2) hold(-x_, -y_);
        if (quarter_turns == 3) hold(Word{y_}, -x_);
    }

    void hold(const Word& x, const Word& y) {
        const OutputStep accumulator{1, 0, Rounding::floor, cordic_.accumulator_bits, Overflow::wrap};
        show(0, 0, x);
        show(0, 1, y);
        x_ = counted_fit(x, accumulator, this->meter);
        y_ = counted_fit(y, accumulator, this->meter);
    }

    Word shifted(const Word& v, int stage, int rail) const {
        show(1 + stage, rail, v);
        return shift_rounded(v, cordic_.first_shift + stage, cordic_.stage_rounding);
    }

    void show(std::size_t site, int rail, const Word& v) const {
        if (this->meter.witness != nullptr) this->meter.witness->see(site, rail, to_register(v), {});
    }

    CordicDesign cordic_;
    std::uint64_t phase_;
    Steps<Word> steps_;
    Word x_ = 0;
    Word y_ = 0;
};

}  // namespace

std::unique_ptr<Block> CordicStage::block(const Meter& meter) const {
    const int stage_bits = std::max(design.accumulator_bits + 1, signed_bits(input) + design.guard_bits) + 2;
    const int bits = std::max(stage_bits, word_bits(design.accumulator_bits, design.output_steps));
    return metered(make_for_word<Block, Cordic>(bits, design), meter);
}

std::vector<Site> CordicStage::sites() const {
    std::vector<Site> sites = {{"accumulator", {1, 0, Rounding::floor, design.accumulator_bits, Overflow::wrap}}};
    for (int stage = 0; stage < design.stages(); ++stage)
        sites.push_back({fmt::format("stages[{}]", stage), {1, design.first_shift + stage, design.stage_rounding}});
    return with_output_sites(sites, design.output_steps);
}

}  // namespace qddc
