#include <limits>

#include "stage/kernels/polyphase_plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stage/kernels/polyphase_kernel.cpp"
#include <hwy/foreach_target.h>

#include "stage/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Each 32-bit lane works on a frame of its own, so nothing is ever added across lanes. A tile is one frame a lane.

using Piece = PolyphasePlan::Piece;
constexpr std::size_t group = PolyphasePlan::group_values;

// Several tiles are filtered together, to share the cost of walking the terms. Element 2t + k of an array of totals is
// output k of a couple, for tile t.

template <std::size_t count>
HWY_INLINE void sum_terms(const Piece& piece, const std::int32_t* rows, Vector32 (&sums)[count]) {
    const Tag32 tag;
    const auto add = [&](const PolyphasePlan::Term& term, auto is_first) HWY_ATTR {
        const Vector16 first = hn::BitCast(Tag16(), hn::Set(tag, term.taps[0]));
        const Vector16 second = hn::BitCast(Tag16(), hn::Set(tag, term.taps[1]));
        const std::int32_t* row = rows + term.place;
        QDDC_UNROLL
        for (std::size_t k = 0; k < count; k += 2) {
            const Vector16 pairs = in_register(hn::BitCast(Tag16(), hn::LoadU(tag, row + k / 2 * lanes)));
            sums[k] = in_register(is_first ? products(pairs, first) : sums[k] + products(pairs, first));
            sums[k + 1] = in_register(is_first ? products(pairs, second) : sums[k + 1] + products(pairs, second));
        }
    };
    add(piece.terms[0], std::true_type());
    for (auto term = piece.terms.begin() + 1; term != piece.terms.end(); ++term) add(*term, std::false_type());
}

/// Gives each sum without its `coarse_bits` low bits in `high`, and its low 32 bits in `low`.
template <std::size_t count>
HWY_INLINE void add_up(const std::vector<Piece>& pieces, const std::int32_t* rows, int coarse_bits,
                       Vector32 (&high)[count], Vector32 (&low)[count]) {
    QDDC_UNROLL
    for (std::size_t k = 0; k < count; ++k) high[k] = low[k] = hn::Zero(Tag32());
    for (const Piece& piece : pieces) {
        const int above = piece.shift - coarse_bits;
        if (above >= 32) continue;
        Vector32 sums[count];
        sum_terms(piece, rows, sums);
        if (piece.shift < 32) {
            QDDC_UNROLL
            for (std::size_t k = 0; k < count; ++k) low[k] += shift_left(sums[k], piece.shift);
        }
        if (above < 0) {
            QDDC_UNROLL
            for (std::size_t k = 0; k < count; ++k) high[k] += shift_right(sums[k], -above);
        } else {
            QDDC_UNROLL
            for (std::size_t k = 0; k < count; ++k) high[k] += shift_left(sums[k], above);
        }
    }
    // What the shifts to the right lost is the difference from the low bits.
    QDDC_UNROLL
    for (std::size_t k = 0; k < count; ++k) {
        const Vector32 lost = low[k] - shift_left(high[k], coarse_bits);
        high[k] += hn::BitCast(Tag32(), shift_right(hn::BitCast(hn::RebindToUnsigned<Tag32>(), lost), coarse_bits));
    }
}

/// Moves totals out of the registers. Left to itself, the compiler does so with those that the next loop adds to.
template <std::size_t count>
HWY_INLINE void set_aside(const Vector32 (&totals)[count], Vector32 (&memory)[count]) {
    QDDC_UNROLL
    for (std::size_t k = 0; k < count; ++k) memory[k] = totals[k];
    asm volatile("" : "+m"(memory));
}

/// Writes four neighbouring output values of each frame, which has `width` in all.
template <bool complex, std::size_t count>
HWY_INLINE void write_frames(const Vector32 (&first)[count], const Vector32 (&second)[count], std::size_t width,
                             std::int32_t* out) {
    QDDC_UNROLL
    for (std::size_t k = 0; k < count; k += 2, out += lanes * width) {
        Vector32 four[4] = {first[k], complex ? second[k] : first[k + 1], complex ? first[k + 1] : second[k],
                            second[k + 1]};
        transpose(four);
        std::int32_t* frame = out = in_register(out);
        QDDC_UNROLL
        for (std::size_t n = 0; n < 4; ++n, frame += width) store_blocks(four[n], Tag32(), frame, 4 * width);
    }
}

class PolyphaseKernel final : public Kernel {
public:
    PolyphaseKernel(const LinearFilter& filter, PolyphasePlan plan)
        : plan_(std::move(plan)),
          rate_(filter.rate),
          in_channels_(filter.input_channels),
          out_channels_(filter.output_channels),
          capacity_(plan_.batch_frames * plan_.frame_inputs),
          row_count_(plan_.planes * plan_.frame_inputs / 2),
          has_pieces_(plan_.coarse_bits() > 0 || std::any_of(plan_.couples.begin(), plan_.couples.end(),
                                                             [](const auto& pieces) { return pieces.size() > 1; })),
          staging_(zeroed<std::int16_t>(plan_.planes * capacity_)),
          rows_(zeroed<std::int32_t>(row_count_ * plan_.row_length())) {
        reset();
    }

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        const std::size_t tile_values = lanes * plan_.frame_inputs;
        std::size_t written = 0;
        for (std::size_t left = samples * in_channels_, count = 0; left > 0; left -= count, in = in + count) {
            count = std::min(left, capacity_ - staged_);
            const bool in_place = staged_ == 0 && in.bits() == 16 && plan_.planes == 1 && count >= tile_values;
            if (in_place) {
                count -= count % tile_values;
            } else {
                in.visit([&](auto* values) { stage(values, count); });
            }
            staged_ += count;
            const std::size_t due = coming_.advance(count >> (in_channels_ - 1)) * out_channels_;
            if (due == 0 && staged_ < capacity_) continue;
            const std::size_t tiles = ceil_ratio(staged_, tile_values);
            for (int plane = 0; plane < plan_.planes; ++plane)
                fill_rows(in_place ? in.as<std::int16_t>() : &staging_[plane * capacity_], tiles, plane);
            give(tiles, due, out + written);
            written += due;
            retire(staged_ / plan_.frame_inputs);
        }
        return written >> (out_channels_ - 1);
    }

    int least_word_bits() const override { return 32; }
    int coarse_bits() const override { return plan_.coarse_bits(); }

    void reset() override {
        std::fill_n(rows_.get(), row_count_ * plan_.row_length(), 0);
        coming_ = rate_;
        staged_ = given_ = 0;
    }

    std::string name() const override { return "polyphase rows"; }

private:
    template <class Value>
    void stage(const Value* HWY_RESTRICT in, std::size_t count) {
        for (int plane = 0; plane < plan_.planes; ++plane) {
            std::int16_t* HWY_RESTRICT to = &staging_[plane * capacity_ + staged_];
            const int shift = std::min(plane * plan_.plane_bits, std::numeric_limits<Value>::digits);
            const auto mask = static_cast<Value>(plane + 1 < plan_.planes ? (1 << plan_.plane_bits) - 1 : -1);
            for (std::size_t k = 0; k < count; ++k) to[k] = static_cast<std::int16_t>(in[k] >> shift & mask);
        }
    }

    void fill_rows(const std::int16_t* in, std::size_t tiles, std::size_t plane) {
        const Tag16 halves;
        alignas(16) std::int16_t byte_order[group];
        std::transform(plan_.order.begin(), plan_.order.end(), byte_order, byte_indices);
        const auto order = hn::LoadDup128(halves, byte_order);
        const std::size_t frame = plan_.frame_inputs;
        const std::size_t length = plan_.row_length();
        std::int32_t* const rows = &rows_[plane * frame / 2 * length + plan_.history_frames];
        const auto fill = [&](std::int32_t* to, auto load, auto arrange) HWY_ATTR {
            Vector32 pairs[4];
            QDDC_UNROLL
            for (std::size_t k = 0; k < 4; ++k) pairs[k] = hn::BitCast(Tag32(), hn::TableLookupBytes(load(k), order));
            transpose(pairs);
            QDDC_UNROLL
            for (std::size_t k = 0; k < 4; ++k) hn::Store(arrange(pairs[k]), Tag32(), to + k * length);
        };
        if (frame == group) {
            const LaneOrder into_frames([](std::size_t lane) { return lane % blocks * 4 + lane / blocks; });
            for (std::size_t tile = 0; tile < tiles; ++tile, in += lanes * group) {
                const auto load = [&](std::size_t k) HWY_ATTR { return hn::LoadU(halves, in + k * blocks * group); };
                fill(rows + tile * lanes, load, into_frames);
            }
            return;
        }
        for (std::size_t tile = 0; tile < tiles; ++tile, in += lanes * frame) {
            for (std::size_t first = 0; first < frame; first += group) {
                const auto load = [&](std::size_t k)
                                      HWY_ATTR { return load_blocks(halves, in + first + k * frame, 4 * frame); };
                fill(rows + first / 2 * length + tile * lanes, load, [](Vector32 v) HWY_ATTR { return v; });
            }
        }
    }

    /// Writes the `due` values after those that have been given. An unfinished frame is filtered again later.
    void give(std::size_t tiles, std::size_t due, OutputWords out) {
        const std::size_t all = tiles * lanes * plan_.frame_outputs;
        const bool needs_lows = out.bits() == 64 && plan_.coarse_bits() > 0;
        const bool in_place = out.bits() == 32 && due == all;
        std::int32_t* const sums = (in_place ? out : sums_.room(all, 32)).as<std::int32_t>();
        std::int32_t* const lows = needs_lows ? lows_.room(all, 32).as<std::int32_t>() : nullptr;
        with_constant(has_pieces_, [&](auto has_pieces) HWY_ATTR {
            constexpr bool pieces = has_pieces;
            constexpr std::size_t abreast = pieces && HWY_MAX_BYTES < 64 ? 2 : 4;  // as many as the registers hold
            const std::size_t together = tiles - tiles % abreast;
            if (out_channels_ == 2) {
                filter<abreast, pieces, true>(0, together, sums, lows);
                filter<1, pieces, true>(together, tiles, sums, lows);
            } else {
                filter<abreast, pieces, false>(0, together, sums, lows);
                filter<1, pieces, false>(together, tiles, sums, lows);
            }
        });
        if (needs_lows) {
            join(sums + given_, lows + given_, due, out.as<std::int64_t>());
        } else if (!in_place) {
            copy_values(sums + given_, due, out);
        }
        given_ += due;
    }

    void join(const std::int32_t* HWY_RESTRICT high, const std::int32_t* HWY_RESTRICT low, std::size_t count,
              std::int64_t* HWY_RESTRICT out) const {
        const int shift = 32 - plan_.coarse_bits();
        for (std::size_t k = 0; k < count; ++k)
            out[k] = std::int64_t{high[k] >> shift} * (std::int64_t{1} << 32) | static_cast<std::uint32_t>(low[k]);
    }

    /// Without `lows`, it gives the sums as coarse_bits() says.
    template <std::size_t tiles, bool has_pieces, bool complex>
    void filter(std::size_t first_tile, std::size_t end, std::int32_t* sums, std::int32_t* lows) const {
        const std::size_t width = plan_.frame_outputs;
        const int coarse_bits = plan_.coarse_bits();
        for (std::size_t frame = first_tile * lanes; frame < end * lanes; frame += tiles * lanes) {
            const std::int32_t* rows = &rows_[plan_.history_frames + frame];
            const std::vector<Piece>* couples = plan_.couples.data();
            for (std::size_t at = frame * width; at < (frame + 1) * width; at += 4, couples += 2) {
                Vector32 first[2 * tiles], second[2 * tiles];
                if constexpr (has_pieces) {
                    Vector32 first_low[2 * tiles], second_low[2 * tiles];
                    add_up(couples[0], rows, coarse_bits, second, second_low);
                    set_aside(second, first);
                    set_aside(second_low, first_low);
                    add_up(couples[1], rows, coarse_bits, second, second_low);
                    if (lows != nullptr) {
                        write_frames<complex>(first_low, second_low, width, lows + at);
                    } else {
                        QDDC_UNROLL
                        for (std::size_t k = 0; k < 2 * tiles; ++k) {
                            first[k] |= any_set(first_low[k], coarse_bits);
                            second[k] |= any_set(second_low[k], coarse_bits);
                        }
                    }
                } else {
                    sum_terms(couples[0][0], rows, second);
                    set_aside(second, first);
                    sum_terms(couples[1][0], rows, second);
                }
                write_frames<complex>(first, second, width, sums + at);
            }
        }
    }

    /// Makes the first `frames` frames history.
    void retire(std::size_t frames) {
        if (frames == 0) return;
        const Tag32 tag;
        for (std::size_t k = 0; k < row_count_; ++k) {
            std::int32_t* row = &rows_[k * plan_.row_length()];
            for (std::size_t at = 0; at < plan_.history_frames; at += lanes)
                hn::Store(hn::LoadU(tag, row + frames + at), tag, row + at);
        }
        given_ -= frames * plan_.frame_outputs;
        staged_ -= frames * plan_.frame_inputs;
        for (int plane = 0; plane < plan_.planes && staged_ > 0; ++plane) {
            std::int16_t* staging = &staging_[plane * capacity_];
            std::copy_n(staging + frames * plan_.frame_inputs, staged_, staging);
        }
    }

    PolyphasePlan plan_;
    Rate rate_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    std::size_t capacity_;  ///< The values of a batch.
    std::size_t row_count_;
    bool has_pieces_;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> staging_;  ///< A batch for each plane.
    hwy::AlignedFreeUniquePtr<std::int32_t[]> rows_;
    WordBuffer sums_;
    WordBuffer lows_;

    Rate coming_;
    std::size_t staged_ = 0;  ///< Values since the last frame that was retired.
    std::size_t given_ = 0;   ///< Output values likewise.
};

}  // namespace

Sums polyphase_sums(const LinearFilter& filter) {
    auto plan = plan_polyphase(filter, lanes);
    if (!plan) return {};
    const int bits = plan->sum_bits;
    return {std::make_unique<PolyphaseKernel>(filter, std::move(*plan)), bits};
}
#else
Sums polyphase_sums(const LinearFilter& /*filter*/) {
    return {};
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(polyphase_sums);

Sums make_polyphase_kernel(const LinearFilter& filter) {
    return HWY_DYNAMIC_DISPATCH(polyphase_sums)(filter);
}

}  // namespace qddc
#endif
