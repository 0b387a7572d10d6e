#include "blocks/fir/kernels/fir_kernels.h"
#include "stage/kernels/output_stage.h"
#include "stage/range.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/fir/kernels/tree_kernel.cpp"
#include <hwy/foreach_target.h>

#include "stage/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

/// Takes a tile of outputs at a time through the nodes of a FIR that loses bits on the way to its sum. Outputs that are
/// a period of the rate apart meet the same phases of the input, so each tap is a run in the row of one phase.
template <class Word>
class TreeKernel final : public Kernel {
public:
    TreeKernel(const FirDesign& fir, const Meter& meter)
        : rate_(rate_of(fir)),
          channels_(fir.input.channels()),
          late_(std::max<std::int64_t>(-fir.offset(), 0)),
          period_inputs_(rate_.down / std::gcd(rate_.up, rate_.down)),
          period_outputs_(rate_.up / std::gcd(rate_.up, rate_.down)),
          overflows_(meter.overflows) {
        const Range input = hull(format_range(fir.input), Range{});
        for (const FirNode& node : nodes_of(fir)) add_node(root_, node, input);
        reach_ = (most_tap_ + late_) / rate_.up + 1;
        slice_ = period_inputs_ * std::max(1024 / period_inputs_, tile / channels_);
        row_length_ = ((reach_ + slice_) / period_inputs_ + 1) * channels_ + tile;
        rows_.resize(period_inputs_ * row_length_ + tile);
        places_.resize(most_tap_ + 1);
        reset();
    }

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count = std::min(slice_, samples - done);
            const std::size_t history = reach_ * channels_;
            line_.resize(history + count * channels_);
            copy_values(in + done * channels_, count * channels_, &line_[history]);
            const std::uint64_t phase = coming_.phase;
            const std::size_t due = coming_.advance(count);
            if (due > 0) fill_rows();
            for (std::size_t first = 0; first < std::min(period_outputs_, due); ++first) {
                find_places(phase + first * rate_.down);
                filter(ceil_ratio(due - first, period_outputs_), out + (outputs + first) * channels_);
            }
            outputs += due;
            line_.erase(line_.begin(), line_.end() - static_cast<std::ptrdiff_t>(history));
        }
        return outputs;
    }

    int least_word_bits() const override { return 8 * sizeof(Word); }

    void reset() override {
        line_.assign(reach_ * channels_, 0);
        coming_ = rate_;
    }

    std::string name() const override { return std::to_string(8 * sizeof(Word)) + "-bit tree"; }

private:
    using Tag = hn::ScalableTag<Word>;
    using Vector = hn::Vec<Tag>;
    static constexpr std::size_t width = hn::MaxLanes(Tag());
    static constexpr std::size_t abreast = 8;
    static constexpr std::size_t tile = abreast * width;
    using Tile = Vector[abreast];

    struct Step {
        Word factor;
        int shift;
        Word always, if_negative, if_odd;
        bool fits, wraps;
        Word lowest, highest;
    };

    /// The usual node, which needs no walk: one tap or two, perhaps a shift, and then a product and a shift.
    struct Product {
        std::size_t taps[2];
        Step early, late;
    };

    struct Node {
        std::vector<std::size_t> taps;
        std::vector<Product> singles;  ///< These have no early step.
        std::vector<Product> pairs;
        std::vector<Node> nodes;
        std::vector<Step> steps;

        bool has_only_taps() const { return nodes.empty() && singles.empty() && pairs.empty(); }
    };

    /// Returns the range of its value. A fit that nothing in that range needs is left out.
    Range add_node(Node& parent, const FirNode& designed, const Range& input) {
        Node node;
        Range range;
        if (designed.sum.empty()) {
            node.taps.push_back(designed.tap);
            most_tap_ = std::max<std::size_t>(most_tap_, designed.tap);
            range = input;
        }
        for (const FirNode& child : designed.sum) range = range + add_node(node, child, input);
        for (const OutputStep& step : designed.steps) {
            const int shift = std::max(step.shift, 0);
            const RoundingBias bias(step.rounding, shift);
            range = scaled(range, step);
            const bool fits = step.bits > 0 && !range.within(register_range(step.bits, step.is_signed));
            range = fitted(range, step);
            auto factor = static_cast<std::uint64_t>(step.multiply) << (shift - step.shift);
            if (!node.steps.empty() && node.steps.back().shift == 0 && !node.steps.back().fits) {
                factor *= node.steps.back().factor;
                node.steps.pop_back();
            }
            node.steps.push_back({static_cast<Word>(factor), shift, static_cast<Word>(bias.always),
                                  static_cast<Word>(bias.if_negative), static_cast<Word>(bias.if_odd), fits,
                                  step.overflow == Overflow::wrap,
                                  fits ? lowest_value<Word>(step.bits, step.is_signed) : 0,
                                  fits ? highest_value<Word>(step.bits, step.is_signed) : 0});
        }
        const auto only_shifts = [](const Step& step) { return !step.fits && (step.if_negative | step.if_odd) == 0; };
        const std::size_t steps = node.steps.size();
        const bool is_usual = node.has_only_taps() && std::all_of(node.steps.begin(), node.steps.end(), only_shifts);
        if (is_usual && steps == 0) {
            parent.taps.insert(parent.taps.end(), node.taps.begin(), node.taps.end());
        } else if (is_usual && steps == 1 && node.taps.size() == 1) {
            if (node.steps[0].factor != 0) parent.singles.push_back({{node.taps[0], 0}, {}, node.steps[0]});
        } else if (is_usual && node.taps.size() == 2 && (steps == 1 || (steps == 2 && node.steps[0].factor == 1))) {
            parent.pairs.push_back(
                {{node.taps[0], node.taps[1]}, steps == 2 ? node.steps[0] : Step{}, node.steps.back()});
        } else {
            parent.nodes.push_back(std::move(node));
        }
        return range;
    }

    void fill_rows() {
        // With its spacing known, the compiler vectorises the usual case.
        const auto fill = [&](auto channels, auto period) HWY_ATTR {
            const std::size_t samples = line_.size() / channels;
            for (std::size_t phase = 0; phase < period; ++phase) {
                const Word* HWY_RESTRICT from = line_.data() + phase * channels;
                Word* HWY_RESTRICT row = &rows_[phase * row_length_];
                for (std::size_t n = 0, end = (samples + period - 1 - phase) / period; n < end; ++n) {
                    for (std::size_t c = 0; c < channels; ++c) row[n * channels + c] = from[n * period * channels + c];
                }
            }
        };
        constexpr std::integral_constant<std::size_t, 1> one;
        constexpr std::integral_constant<std::size_t, 2> two;
        if (period_inputs_ == 1) {
            std::copy(line_.begin(), line_.end(), rows_.begin());
        } else if (period_inputs_ == 2) {
            channels_ == 2 ? fill(two, two) : fill(one, two);
        } else {
            channels_ == 2 ? fill(two, period_inputs_) : fill(one, period_inputs_);
        }
    }

    /// Where each tap is for the output at this position of the slice. A stuffed zero is nowhere.
    void find_places(std::uint64_t position) {
        position += reach_ * rate_.up - late_;
        std::fill(places_.begin(), places_.end(), nullptr);
        std::size_t phase = position / rate_.up % period_inputs_;
        std::size_t column = position / rate_.up / period_inputs_;
        for (std::size_t tap = position % rate_.up; tap < places_.size(); tap += rate_.up, --phase) {
            places_[tap] = &rows_[phase * row_length_ + column * channels_];
            if (phase == 0) std::tie(phase, column) = std::pair(period_inputs_, column - 1);
        }
    }

    void filter(std::size_t outputs, OutputWords out) {
        const std::size_t values = outputs * channels_;
        const bool in_place = period_outputs_ == 1 && out.bits() == least_word_bits() && values % tile == 0;
        Word* const sums = (in_place ? out : sums_.room(values + tile, least_word_bits())).template as<Word>();
        for (std::size_t at = 0; at < values; at += tile) {
            Tile sum;
            add_up(root_, at, values - at, sum);
            QDDC_UNROLL
            for (std::size_t k = 0; k < abreast; ++k) hn::StoreU(sum[k], Tag(), sums + at + k * width);
        }
        if (in_place) return;
        if (period_outputs_ == 1) return copy_values(sums, values, out);
        out.visit([&](auto* to) {
            for (std::size_t n = 0; n < outputs; ++n)
                for (std::size_t c = 0; c < channels_; ++c)
                    to[n * period_outputs_ * channels_ + c] = sums[n * channels_ + c];
        });
    }

    HWY_INLINE void add_taps(const Node& node, std::size_t at, Tile& sum) const {
        for (const std::size_t tap : node.taps) {
            const Word* values = places_[tap];
            if (values == nullptr) continue;
            values += at;
            QDDC_UNROLL
            for (std::size_t k = 0; k < abreast; ++k) sum[k] += hn::LoadU(Tag(), values + k * width);
        }
    }

    template <bool are_pairs>
    HWY_INLINE void add_products(const std::vector<Product>& products, std::size_t at, Tile& sum) const {
        const Tag tag;
        const auto place_of = [&](std::size_t tap) { return places_[tap] != nullptr ? places_[tap] + at : zeros_; };
        for (const auto& [taps, early, late] : products) {
            const Word* const first = in_register(place_of(taps[0]));
            const Word* const second = are_pairs ? in_register(place_of(taps[1])) : nullptr;
            QDDC_UNROLL
            for (std::size_t k = 0; k < abreast; ++k) {
                Vector v = hn::LoadU(tag, first + k * width);
                if constexpr (are_pairs)
                    v = shift_right(v + hn::LoadU(tag, second + k * width) + hn::Set(tag, early.always), early.shift);
                sum[k] =
                    in_register(sum[k] + shift_right(times(v, late.factor) + hn::Set(tag, late.always), late.shift));
            }
        }
    }

    /// The sum of a node's taps and nodes, of which the first `values` are real.
    void add_up(const Node& node, std::size_t at, std::size_t values, Tile& sum) const {
        Tile total;
        QDDC_UNROLL
        for (std::size_t k = 0; k < abreast; ++k) total[k] = hn::Zero(Tag());
        add_taps(node, at, total);
        add_products<false>(node.singles, at, total);
        add_products<true>(node.pairs, at, total);
        for (const Node& child : node.nodes) {
            Tile value;
            if (child.has_only_taps()) {
                QDDC_UNROLL
                for (std::size_t k = 0; k < abreast; ++k) value[k] = hn::Zero(Tag());
                add_taps(child, at, value);
            } else {
                Tile inner;
                add_up(child, at, values, inner);
                QDDC_UNROLL
                for (std::size_t k = 0; k < abreast; ++k) value[k] = inner[k];
            }
            for (const Step& step : child.steps) take(step, values, value);
            QDDC_UNROLL
            for (std::size_t k = 0; k < abreast; ++k) total[k] += value[k];
        }
        QDDC_UNROLL
        for (std::size_t k = 0; k < abreast; ++k) sum[k] = total[k];
    }

    HWY_INLINE void take(const Step& step, std::size_t values, Tile& tile_values) const {
        const Tag tag;
        if (step.factor != 1) {
            QDDC_UNROLL
            for (std::size_t k = 0; k < abreast; ++k) tile_values[k] = times(tile_values[k], step.factor);
        }
        if ((step.if_negative | step.if_odd) != 0) {
            QDDC_UNROLL
            for (std::size_t k = 0; k < abreast; ++k) {
                Vector& v = tile_values[k];
                const Vector odd = hn::BroadcastSignBit(shift_left(v, 8 * sizeof(Word) - 1 - step.shift));
                v += (hn::BroadcastSignBit(v) & hn::Set(tag, step.if_negative)) + (odd & hn::Set(tag, step.if_odd));
            }
        }
        QDDC_UNROLL
        for (std::size_t k = 0; k < abreast; ++k)
            tile_values[k] = shift_right(tile_values[k] + hn::Set(tag, step.always), step.shift);
        if (!step.fits) return;
        const Vector lowest = hn::Set(tag, step.lowest);
        const Vector highest = hn::Set(tag, step.highest);
        QDDC_UNROLL
        for (std::size_t k = 0; k < abreast; ++k) {
            const Vector v = tile_values[k];
            tile_values[k] =
                step.wraps ? ((v - lowest) & (highest - lowest)) + lowest : hn::Min(hn::Max(v, lowest), highest);
            if (overflows_ == nullptr || k * width >= values) continue;
            (step.wraps ? overflows_->wrapped : overflows_->saturated) +=
                hn::CountTrue(tag, hn::And(tile_values[k] != v, hn::FirstN(tag, std::min(values - k * width, width))));
        }
    }

    static HWY_INLINE Vector times(Vector v, Word factor) {
        const hn::RebindToUnsigned<Tag> bits;
        return hn::BitCast(Tag(), hn::BitCast(bits, v) * hn::BitCast(bits, hn::Set(Tag(), factor)));
    }

    Rate rate_;
    std::size_t channels_;
    std::size_t late_;  ///< The positions that a negative offset stands for.
    std::size_t period_inputs_;
    std::size_t period_outputs_;
    Overflows* overflows_;
    Node root_;
    std::size_t most_tap_ = 0;
    std::size_t reach_ = 0;  ///< The earlier samples that an output can need.
    std::size_t slice_ = 0;
    std::size_t row_length_ = 0;

    Rate coming_;
    std::vector<Word> line_;
    std::vector<Word> rows_;
    std::vector<const Word*> places_;
    WordBuffer sums_;
    const Word zeros_[tile] = {};
};

}  // namespace

Kernel* new_tree_kernel(const FirDesign& fir, int bits, const Meter& meter) {
    if (bits <= 32) return new TreeKernel<std::int32_t>(fir, meter);
    return new TreeKernel<std::int64_t>(fir, meter);
}
#else
Kernel* new_tree_kernel(const FirDesign& /*fir*/, int /*bits*/, const Meter& /*meter*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_tree_kernel);

KernelPointer make_tree_kernel(const FirDesign& fir, const Meter& meter) {
    // Of the two bits that the definition keeps to spare, a vector needs one.
    const int bits = std::max(fir_sums(fir, format_range(fir.input)).second - 1, signed_bits(fir.input));
    if (bits > 64 || fir.decimation > 1024 || fir.offset() < -4096) return nullptr;
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_tree_kernel)(fir, bits, meter));
}

}  // namespace qddc
#endif
