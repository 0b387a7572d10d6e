#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/cic/kernels/segment_kernel.cpp"
#include <hwy/foreach_target.h>

#include "blocks/cic/kernels/integrate-inl.h"
#include "blocks/cic/kernels/stager-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Pruning is not linear, so this kernel works out every value of the hardware's registers. A tile of input is cut into
// segments, one for each lane, and goes through one integrator at a time. A lane sums its segment from zero; the
// segments' totals then say where each really started, which the next integrator adds before it prunes. Bits above a
// register's width are ignored, so a stage of at most 32 bits can use narrow lanes.

/// `Staged` holds the values that go into the mixer.
template <std::size_t channels, class Staged>
class SegmentKernel final : public Kernel {
public:
    SegmentKernel(const Routing& routing, const CicDesign& cic)
        : cic_(cic),
          routing_(routing),
          stager_(routing),
          in_channels_(routing.input.channels()),
          stages_(cic.stages),
          period_(cic.decimation),
          history_(channels * cic.differential_delay),
          tile_samples_(cic.accumulator_bits <= 32 ? 2048
                        : cic.stage_bits(1) <= 64  ? 1024
                                                   : 512),
          limbs_(cic.stage_bits(cic.stages - 1) > 64 ? 2 : 1),
          floors_(pruning_floors(cic)),
          mixer_sums_(floors_ && stages_ > 1 && (cic.accumulator_bits <= 32 || cic.input.bits - cic.pruning[0] <= 23)),
          staging_(zeroed<Staged>(in_channels_ * tile_samples_)),
          narrow_(channels * tile_samples_),
          wide_(channels * tile_samples_),
          high_(channels * tile_samples_),
          line_(stages_ * history_ + channels * limbs_ * (batch_outputs + tile_samples_) + lanes) {
        for (std::size_t stage = 0; stage < (limbs_ == 1 ? 2 : 1) * stages_; ++stage) pruners_.emplace_back(cic, stage);
        reset();
    }

    std::size_t process(InputWords in, std::size_t samples, OutputWords words) override {
        std::int64_t* const first_out = words.as<std::int64_t>();
        std::int64_t* out = first_out;
        while (samples > 0) {
            // Segments of whole routing periods all start in the same phase.
            const std::size_t length = std::min(samples, tile_samples_) / (lanes * group) * group;
            const std::size_t count = length > 0 ? length * lanes : samples;
            const Staged* values = staged(in, count * in_channels_);
            if (length == 0) {
                integrate_singly(values, count);
            } else {
                with_constant(mixer_sums_, [&](auto sums) HWY_ATTR {
                    in_channels_ == 1 ? mix<1, sums>(values, length) : mix<channels, sums>(values, length);
                });
                floors_ ? integrate_tile<true>(length) : integrate_tile<false>(length);
            }
            in = in + count * in_channels_;
            samples -= count;
            if (decimated_ <= (samples > 0 ? channels * batch_outputs : 0)) continue;
            out = limbs_ == 2 ? std::copy_n(&line_[stages_ * history_], std::exchange(decimated_, 0), out)
                  : floors_   ? comb<true>(out)
                              : comb<false>(out);
        }
        return static_cast<std::size_t>(out - first_out) / channels >> (limbs_ - 1);
    }

    void reset() override {
        integrators_.assign(stages_ * channels, 0);
        delayed_.assign(stages_ * history_, 0);
        next_trigger_ = static_cast<std::size_t>(cic_.offset);
        position_ = 0;
    }

    std::string name() const override { return "segments in lanes"; }

private:
    static constexpr std::size_t group = Routing::period;
    static constexpr std::size_t batch_outputs = 128;
    static constexpr bool in_pairs = sizeof(Staged) == 2;

    const Staged* staged(InputWords in, std::size_t values) {
        if (in.bits() == 8 * sizeof(Staged) && stager_.changes_nothing()) return in.as<Staged>();
        in.visit([&](auto* from) HWY_ATTR { stager_.copy(from, values, position_, staging_.get()); });
        return staging_.get();
    }

    /// What value k of a group is multiplied by on its way into a channel.
    int factor(std::size_t k, std::size_t channel) const {
        return routing_.routes[(position_ + k) % group].channel == channel ? routing_.factor(position_ + k) : 0;
    }

    /// Turns the segments into the rows of the mixer's output, or if it `sums`, of the first integrator's.
    template <std::size_t in_channels, bool sums>
    void mix(const Staged* from, std::size_t length) {
        const Tag32 tag;
        constexpr std::size_t lane_values = in_pairs ? 2 : 1;
        Vector32 factors[group][channels];
        for (std::size_t k = 0; k < group * channels; ++k) {
            const auto of = [&](std::size_t value) { return factor(value, k % channels); };
            const std::size_t value = k / channels;
            const int low = in_channels == 2 || value % 2 == 0 ? of(value - value % 2) : 0;
            const int high = in_channels == 2 || value % 2 == 1 ? of(value | 1) : 0;
            factors[value][k % channels] = hn::Set(tag, in_pairs ? high * 0x10000 + (low & 0xFFFF) : of(value));
        }
        const std::size_t segment = length * in_channels;
        const int dropped = std::min(pruners_[0].dropped, 31);
        Vector32 totals[channels];
        QDDC_UNROLL
        for (std::size_t c = 0; c < channels; ++c) totals[c] = hn::Zero(tag);
        auto* row = reinterpret_cast<Exact*>(narrow_.rows.get());
        for (const Staged* end = from + segment; from != end; from += group) {
            QDDC_UNROLL
            for (std::size_t first = 0; first < group; first += 4 * lane_values) {
                Vector32 values[4];
                QDDC_UNROLL
                for (std::size_t k = 0; k < 4; ++k) {
                    values[k] = hn::BitCast(
                        tag, load_blocks(hn::ScalableTag<Staged>(), from + first + k * segment, 4 * segment));
                }
                transpose(values);
                QDDC_UNROLL
                for (std::size_t k = 0; k < 4 * lane_values; k += in_channels) {
                    QDDC_UNROLL
                    for (std::size_t c = 0; c < channels; ++c, row += lanes) {
                        Vector32 v;
                        if constexpr (in_pairs) {
                            v = products(hn::BitCast(Tag16(), values[k / 2]), hn::BitCast(Tag16(), factors[k][c]));
                        } else {
                            v = values[k] * factors[first + k][c];
                            if constexpr (in_channels == 2) v += values[k + 1] * factors[first + k + 1][c];
                        }
                        hn::Store(sums ? totals[c] += shift_right(v, dropped) : v, tag, row);
                    }
                }
            }
        }
    }

    template <bool floors>
    void integrate_tile(std::size_t length) {
        const auto* const exact = reinterpret_cast<const Exact*>(narrow_.rows.get());
        int bits = mixer_sums_ ? cic_.stage_bits(0) : cic_.accumulator_bits;
        start_exact_rows(bits, exact + (length - 1) * channels * lanes);
        for (std::size_t first = mixer_sums_ ? 1 : 0, j = first; j < stages_; ++j) {
            const int earlier_bits =
                std::exchange(bits, std::max(cic_.stage_bits(static_cast<int>(j)), bits > 64 ? 64 : 0));
            Long* const registers = &integrators_[j * channels];
            const auto pass = [&](const auto* rows) HWY_ATTR {
                const Pruner& pruner = pruners_[j];
                if (bits > 64) {
                    integrate_long<channels, floors, true>(rows, wide_, high_, length, pruner, registers);
                } else if (earlier_bits > 64) {
                    integrate_long<channels, floors, false>(rows, wide_, high_, length, pruner, registers);
                } else if (bits > 32) {
                    integrate<channels, floors>(rows, wide_.starts, wide_, length, pruner, registers);
                } else {
                    integrate<channels, floors>(rows, wide_.starts, narrow_, length, pruner, registers);
                }
            };
            if (earlier_bits <= 32) {
                integrate<channels, floors>(narrow_.rows.get(), narrow_.starts, narrow_, length, pruners_[j],
                                            registers);
            } else {
                j == first ? pass(exact) : pass(wide_.rows.get());
            }
        }
        bits > 64 ? decimate<2>(wide_, length) : bits > 32 ? decimate<1>(wide_, length) : decimate<1>(narrow_, length);
    }

    /// Sets the starts that go with the rows of mix(), for a register of `bits` bits.
    void start_exact_rows(int bits, const Exact* last_row) {
        Long zeros[channels] = {};
        Long* const registers = mixer_sums_ ? integrators_.data() : zeros;
        const auto total_of = [last_row, mask = mixer_sums_ ? -1 : 0](std::size_t k) { return last_row[k] & mask; };
        if (bits > 64) {
            find_starts<channels, Long>(registers, total_of, [&](std::size_t k, Long start) HWY_ATTR {
                set_long_start(wide_, high_, k, start);
            });
        } else {
            find_starts<channels, Wide>(registers, total_of, [&](std::size_t k, Wide start) {
                wide_.starts[k] = start;
                narrow_.starts[k] = static_cast<Narrow>(start);
            });
        }
    }

    template <std::size_t limbs, class Word>
    void decimate(const Tile<Word>& tile, std::size_t length) {
        const std::size_t period = period_;
        const Word* rows = tile.rows.get();
        Wide* const first = next_decimated();
        Wide* out = first;
        std::size_t row = next_trigger_;
        for (std::size_t segment = 0; segment < lanes; ++segment, row -= length) {
            for (; row < length; row += period) {
                for (std::size_t k = segment; k < channels * lanes; k += lanes) {
                    *out++ = rows[row * channels * lanes + k] + tile.starts[k];
                    if (limbs == 2) *out++ = high_.rows[row * channels * lanes + k] + high_.starts[k];
                }
            }
        }
        next_trigger_ = row;
        decimated_ += static_cast<std::size_t>(out - first);
    }

    /// For samples too few to fill the lanes.
    void integrate_singly(const Staged* next, std::size_t samples) {
        for (; samples > 0; --samples) {
            Long values[channels] = {};
            for (std::size_t k = 0; k < in_channels_; ++k, position_ = (position_ + 1) % Routing::period)
                values[routing_.routes[position_].channel] = Sample{*next++} * routing_.factor(position_);
            for (std::size_t j = 0; j < stages_; ++j) {
                for (std::size_t channel = 0; channel < channels; ++channel)
                    values[channel] = integrators_[j * channels + channel] += pruners_[j].prune(values[channel]);
            }
            if (next_trigger_-- > 0) continue;
            next_trigger_ = period_ - 1;
            for (const Long value : values) {
                Wide* const limbs = next_decimated();
                limbs[0] = static_cast<Wide>(limbs_ == 2 ? value & limb_mask : value);
                limbs[1] = static_cast<Wide>(value >> limb_bits);
                decimated_ += limbs_;
            }
        }
    }

    Wide* next_decimated() { return &line_[stages_ * history_ + decimated_]; }

    /// Each comb puts its delayed inputs before the new ones, and writes its results over both.
    template <bool floors>
    std::int64_t* comb(std::int64_t* out) {
        const hn::ScalableTag<Wide> tag;
        const std::size_t count = std::exchange(decimated_, 0);
        const std::size_t history = history_;
        Wide* line = next_decimated();
        for (std::size_t j = 0; j < stages_; ++j) {
            const Pruner pruner = pruners_[stages_ + j];
            line -= history;
            std::copy_n(&delayed_[j * history], history, line);
            std::copy_n(line + count, history, &delayed_[j * history]);
            for (std::size_t k = 0; k < count; k += hn::Lanes(tag)) {
                hn::StoreU(pruner.prune<floors, Wide>(hn::LoadU(tag, line + k + history)) -
                               pruner.prune<floors, Wide>(hn::LoadU(tag, line + k)),
                           tag, line + k);
            }
        }
        wrap_all(reinterpret_cast<std::int64_t*>(line), count, result_bits(cic_), out);
        return out + count;
    }

    CicDesign cic_;
    Routing routing_;
    Stager<Staged> stager_;
    std::size_t in_channels_;
    std::size_t stages_;
    std::size_t period_;
    std::size_t history_;       ///< The values that a comb remembers.
    std::size_t tile_samples_;  ///< Few enough for a tile to stay in the first-level cache.
    std::size_t limbs_;         ///< Of the last integrator. With two, the combs are left to the caller.
    bool floors_;
    bool mixer_sums_;  ///< Whether the first integrator can be part of mix(), in 32-bit lanes.
    std::vector<Pruner> pruners_;

    hwy::AlignedFreeUniquePtr<Staged[]> staging_;
    Tile<Narrow> narrow_;
    Tile<Wide> wide_;
    Tile<Wide> high_;         ///< The second limb, where wide_ has the first.
    std::vector<Wide> line_;  ///< Room for every comb's history, and then the values that wait for the combs.
    std::size_t decimated_ = 0;

    std::vector<Long> integrators_;
    std::vector<Wide> delayed_;
    std::size_t next_trigger_ = 0;  ///< Samples before it.
    std::size_t position_ = 0;      ///< In the routing's period.
};

template <class Staged>
Kernel* new_kernel_for(const Routing& routing, const CicDesign& cic) {
    if (cic.input.complex) return new SegmentKernel<2, Staged>(routing, cic);
    return new SegmentKernel<1, Staged>(routing, cic);
}

}  // namespace

Kernel* new_segment_kernel(const Routing& routing, const CicDesign& cic) {
    return (routing.input.bits <= 16 ? new_kernel_for<std::int16_t> : new_kernel_for<std::int32_t>)(routing, cic);
}
#else
Kernel* new_segment_kernel(const Routing& /*routing*/, const CicDesign& /*cic*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_segment_kernel);

namespace {

KernelPointer segment_kernel(const Routing& routing, const CicDesign& cic) {
    if (cic.input.bits > std::min(cic.accumulator_bits, 32) || cic.accumulator_bits > 112) return nullptr;
    for (int j = 0, lost = 0; j < cic.stages && cic.accumulator_bits - lost > 64; lost = cic.pruning[j++]) {
        if (cic.pruning[j] - lost > 47) return nullptr;
    }
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_segment_kernel)(routing, cic));
}

}  // namespace

KernelPointer make_segment_kernel(const Routing& routing, const CicDesign& cic) {
    return cic.stage_bits(cic.stages - 1) <= 64 ? segment_kernel(routing, cic) : nullptr;
}

InLimbs make_long_segment_kernel(const Routing& routing, const CicDesign& cic) {
    return {cic.stage_bits(cic.stages - 1) > 64 ? segment_kernel(routing, cic) : nullptr, 2, 48, true};
}

}  // namespace qddc
#endif
