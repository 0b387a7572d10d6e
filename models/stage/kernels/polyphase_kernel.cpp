#include <cstring>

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

/// Tiles that are filtered together, to share the cost of walking the terms.
constexpr std::size_t abreast = 4;

/// The two outputs of a couple, for some tiles.
template <std::size_t tiles>
struct Totals {
    Vector32 of[tiles][2];
};

template <std::size_t tiles>
HWY_INLINE Totals<tiles> sum_of(const Piece& piece, const std::int32_t* rows) {
    const Tag32 tag;
    Totals<tiles> sums;
    for (auto& tile : sums.of) tile[0] = tile[1] = hn::Zero(tag);
    for (const auto& [place, taps] : piece.terms) {
        const Vector16 first = hn::BitCast(Tag16(), hn::Set(tag, taps[0]));
        const Vector16 second = hn::BitCast(Tag16(), hn::Set(tag, taps[1]));
        for (std::size_t t = 0; t < tiles; ++t) {
            const Vector16 pairs = in_register(hn::BitCast(Tag16(), hn::LoadU(tag, rows + place + t * lanes)));
            sums.of[t][0] += products(pairs, first);
            sums.of[t][1] += products(pairs, second);
        }
    }
    return sums;
}

/// Gives each sum without its `coarse_bits` low bits in `high`, and its low 32 bits in `low`.
template <std::size_t tiles>
HWY_INLINE void add_up(const std::vector<Piece>& pieces, const std::int32_t* rows, int coarse_bits, Totals<tiles>& high,
                       Totals<tiles>& low) {
    for (std::size_t k = 0; k < 2 * tiles; ++k) high.of[k / 2][k % 2] = low.of[k / 2][k % 2] = hn::Zero(Tag32());
    for (const Piece& piece : pieces) {
        const Totals<tiles> sums = sum_of<tiles>(piece, rows);
        const int above = piece.shift - coarse_bits;
        for (std::size_t k = 0; k < 2 * tiles && above < 32; ++k) {
            const Vector32 sum = sums.of[k / 2][k % 2];
            high.of[k / 2][k % 2] += above < 0 ? shift_right(sum, -above) : shift_left(sum, above);
            if (piece.shift < 32) low.of[k / 2][k % 2] += shift_left(sum, piece.shift);
        }
    }
    // What the shifts to the right lost is the difference from the low bits.
    for (std::size_t k = 0; k < 2 * tiles; ++k) {
        const Vector32 lost = low.of[k / 2][k % 2] - shift_left(high.of[k / 2][k % 2], coarse_bits);
        high.of[k / 2][k % 2] +=
            hn::BitCast(Tag32(), shift_right(hn::BitCast(hn::RebindToUnsigned<Tag32>(), lost), coarse_bits));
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
            for (std::size_t k = 0; k < 4; ++k) pairs[k] = hn::BitCast(Tag32(), hn::TableLookupBytes(load(k), order));
            transpose(pairs);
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
        const std::size_t together = tiles - tiles % abreast;
        has_pieces_ ? filter<abreast, true>(0, together, sums, lows) : filter<abreast, false>(0, together, sums, lows);
        has_pieces_ ? filter<1, true>(together, tiles, sums, lows) : filter<1, false>(together, tiles, sums, lows);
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
    template <std::size_t tiles, bool has_pieces>
    void filter(std::size_t first_tile, std::size_t end, std::int32_t* sums, std::int32_t* lows) const {
        const std::size_t width = plan_.frame_outputs;
        const int coarse_bits = plan_.coarse_bits();
        const LaneOrder into_blocks([](std::size_t lane) { return lane % 4 * blocks + lane / 4; });
        const auto write = [&](const Totals<tiles>(&couples)[2], std::int32_t* out) HWY_ATTR {
            for (std::size_t t = 0; t < tiles; ++t, out += lanes * width) {
                Vector32 four[4] = {couples[0].of[t][0], couples[0].of[t][1], couples[1].of[t][0], couples[1].of[t][1]};
                if (out_channels_ == 2) std::swap(four[1], four[2]);
                if (width == 4) {
                    for (Vector32& v : four) v = into_blocks(v);
                    transpose(four);
                    for (std::size_t k = 0; k < 4; ++k) hn::StoreU(four[k], Tag32(), out + k * lanes);
                } else {
                    transpose(four);
                    for (std::size_t k = 0; k < 4; ++k) store_blocks(four[k], Tag32(), out + k * width, 4 * width);
                }
            }
        };
        for (std::size_t frame = first_tile * lanes; frame < end * lanes; frame += tiles * lanes) {
            const std::int32_t* rows = &rows_[plan_.history_frames + frame];
            for (std::size_t value = 0; value < width; value += 4) {
                const std::vector<Piece>* couples = &plan_.couples[value / 2];
                if constexpr (has_pieces) {
                    Totals<tiles> high[2];
                    Totals<tiles> low[2];
                    for (std::size_t c = 0; c < 2; ++c) {
                        add_up(couples[c], rows, coarse_bits, high[c], low[c]);
                        for (std::size_t k = 0; k < 2 * tiles && lows == nullptr; ++k)
                            high[c].of[k / 2][k % 2] |= any_set(low[c].of[k / 2][k % 2], coarse_bits);
                    }
                    write(high, sums + frame * width + value);
                    if (lows != nullptr) write(low, lows + frame * width + value);
                } else {
                    write({sum_of<tiles>(couples[0][0], rows), sum_of<tiles>(couples[1][0], rows)},
                          sums + frame * width + value);
                }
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
