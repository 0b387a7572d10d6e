#include <fmt/core.h>

#include "blocks/fir/fir.h"
#include "stage/any_word.h"
#include "stage/range.h"

namespace qddc {
namespace {

void add_tree_sites(const std::vector<FirNode>& nodes, const std::string& key, std::vector<Site>& sites) {
    for (std::size_t k = 0; k < nodes.size(); ++k) {
        const std::string entry = fmt::format("{}[{}]", key, k);
        add_tree_sites(nodes[k].sum, entry + ".sum", sites);
        add_sites(sites, entry + ".steps", nodes[k].steps);
    }
}

template <class Word>
class Fir final : public BlockOf<Fir<Word>> {
public:
    Fir(const FirDesign& fir, std::size_t first_output_site)
        : fir_(std::make_shared<const FirDesign>(fir)),
          rate_(rate_of(fir)),
          late_(std::max<std::int64_t>(-fir.offset(), 0)),
          length_((effective_taps(fir).size() + late_) / rate_.up + 2),
          inputs_(2 * length_),
          steps_(fir.output_steps, first_output_site) {}

    void process(Iq in, Samples& out) override {
        newest_ = (newest_ == 0 ? length_ : newest_) - 1;
        inputs_[newest_] = inputs_[newest_ + length_] = in;
        for (std::uint64_t position = rate_.phase; position < rate_.up; position += rate_.down) {
            lag_ = rate_.up - 1 - position + late_;
            out.push_back({output(0), fir_->input.complex ? output(1) : 0});
        }
        rate_.advance(1);
    }

    std::uint64_t outputs_for(std::uint64_t inputs) const override { return rate_.among(inputs); }
    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }

private:
    Sample output(int rail) {
        std::size_t site = 0;
        const Word sum = fir_->tree.empty() ? sum_of_products(rail) : sum_of_nodes(fir_->tree, rail, site);
        return steps_.output(sum, rail, this->meter);
    }

    /// Tap k of the stuffed sequence, at the position that is being filtered.
    Sample tap(std::size_t k, int rail) const {
        const std::size_t back = lag_ + k + 1;  // Positions before the next input's.
        if (rate_.up > 1 && back % rate_.up != 0) return 0;
        const Iq sample = inputs_[newest_ + (rate_.up > 1 ? back / rate_.up : back) - 1];
        return rail == 0 ? sample.i : sample.q;
    }

    Word sum_of_products(int rail) const {
        const auto& coefficients = fir_->coefficients;
        const std::size_t taps = coefficients.size();
        Word sum = 0;
        if (fir_->product_steps.empty()) {
            // The other taps are stuffed zeros.
            for (std::size_t k = rate_.up - 1 - lag_ % rate_.up; k < taps; k += rate_.up)
                sum += Word{tap(k, rail)} * coefficients[k];
            return sum;
        }
        const bool is_folded = fir_->structure == FirStructure::folded;
        for (std::size_t k = 0; k < (is_folded ? (taps + 1) / 2 : taps); ++k) {
            const Word value = Word{tap(k, rail)} + (is_folded && 2 * k + 1 < taps ? tap(taps - 1 - k, rail) : 0);
            if (value != 0 && coefficients[k] != 0)
                sum += through_steps<Word>(value * coefficients[k], fir_->product_steps, 0, rail, this->meter);
        }
        return sum;
    }

    Word sum_of_nodes(const std::vector<FirNode>& nodes, int rail, std::size_t& site) const {
        Word sum = 0;
        for (const FirNode& node : nodes) {
            const Word value = node.sum.empty() ? Word{tap(node.tap, rail)} : sum_of_nodes(node.sum, rail, site);
            sum += through_steps(value, node.steps, site, rail, this->meter);
            site += node.steps.size();
        }
        return sum;
    }

    std::shared_ptr<const FirDesign> fir_;
    Rate rate_;
    std::size_t late_;  ///< The positions that a negative offset stands for.
    std::size_t length_;
    Samples inputs_;  ///< The delay line twice over, so that it can be read without wrapping around.
    std::size_t newest_ = 0;
    std::size_t lag_ = 0;  ///< From the position that is being filtered to the last that the newest input brings.
    Steps<Word> steps_;
};

}  // namespace

std::unique_ptr<Block> FirStage::block(const Meter& meter) const {
    const int inner_bits = is_linear(design) ? 0 : fir_sums(design, format_range(design.input)).second;
    const int bits = std::max(inner_bits, word_bits(design.sum_bits, design.output_steps));
    return metered(make_for_word<Block, Fir>(bits, design, sites().size() - design.output_steps.size()), meter);
}

std::vector<Site> FirStage::sites() const {
    std::vector<Site> sites;
    add_sites(sites, "product_steps", design.product_steps);
    add_tree_sites(design.tree, "tree", sites);
    return with_output_sites(sites, design.output_steps);
}

}  // namespace qddc
