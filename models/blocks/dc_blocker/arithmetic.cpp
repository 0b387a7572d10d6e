#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/any_word.h"

namespace qddc {
namespace {

OutputStep accumulator_fit(const DcBlockerDesign& blocker) {
    return {1, 0, Rounding::floor, blocker.accumulator_bits, Overflow::wrap};
}

/// Its sites are the accumulator's wrap, the feedback steps, and the output steps.
template <class Word>
class DcBlocker final : public BlockOf<DcBlocker<Word>> {
public:
    DcBlocker(const DcBlockerDesign& blocker, bool complex)
        : complex_(complex),
          accumulator_({accumulator_fit(blocker)}),
          feedback_(blocker.feedback_steps, 1),
          steps_(blocker.output_steps, 1 + blocker.feedback_steps.size()),
          sums_(blocker.delay + 1) {}

    void process(Iq in, Samples& out) override {
        const std::size_t oldest = newest_ + 1 == sums_.size() ? 0 : newest_ + 1;
        const auto block = [&](Sample x, int rail) {
            const Sample y =
                steps_.output(x - feedback_.value(sums_[oldest][rail], rail, this->meter), rail, this->meter);
            sums_[oldest][rail] = accumulator_.value(sums_[newest_][rail] + y, rail, this->meter);
            return y;
        };
        out.push_back({block(in.i, 0), complex_ ? block(in.q, 1) : 0});
        newest_ = oldest;
    }

    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }
    int registers() const override { return 1; }
    Register register_value(int /*index*/, int rail) const override { return to_register(sums_[newest_][rail]); }

private:
    bool complex_;
    Steps<Word> accumulator_;
    Steps<Word> feedback_;
    Steps<Word> steps_;
    std::vector<std::array<Word, 2>> sums_;  ///< The accumulator's latest values, for I and Q.
    std::size_t newest_ = 0;
};

}  // namespace

int loop_bits(const DcBlockerStage& stage) {
    const DcBlockerDesign& blocker = stage.design;
    return std::max({word_bits(blocker.accumulator_bits, blocker.feedback_steps),
                     word_bits(blocker.difference_bits, blocker.output_steps),
                     std::max(blocker.accumulator_bits, signed_bits(stage.output)) + 3});
}

std::unique_ptr<Block> DcBlockerStage::block(const Meter& meter) const {
    return metered(make_for_word<Block, DcBlocker>(loop_bits(*this), design, input.complex), meter);
}

std::vector<Site> DcBlockerStage::sites() const {
    std::vector<Site> sites = {{"accumulator", accumulator_fit(design)}};
    add_sites(sites, "feedback_steps", design.feedback_steps);
    if (!design.lists_feedback_steps) sites.back().keys.reset();
    sites = with_output_sites(sites, design.output_steps);
    if (!lists_output_steps) sites.back().keys.reset();
    return sites;
}

}  // namespace qddc
