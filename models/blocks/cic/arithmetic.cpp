#include <fmt/core.h>

#include "blocks/cic/cic.h"
#include "stage/any_word.h"

namespace qddc {
namespace {

/// The bits that each stage drops at its input.
std::vector<int> dropped_bits(const CicDesign& cic) {
    std::vector<int> dropped = cic.pruning;
    for (std::size_t j = 1; j < dropped.size(); ++j) dropped[j] -= cic.pruning[j - 1];
    return dropped;
}

/// The registers of one rail.
template <class Word>
class Rail {
public:
    Rail(const CicDesign& cic, int accumulator_bits) : rounding_(cic.pruning_rounding), integrators_(cic.stages) {
        std::size_t site = 0;
        for (const int dropped : dropped_bits(cic)) {
            cells_.push_back({dropped, accumulator_bits - cic.pruning[cells_.size()], site, 0, {}});
            if (cells_.size() > integrators_) cells_.back().delayed.resize(cic.differential_delay);
            if (dropped > 0) ++site;
        }
    }

    Word integrate(Word v, int rail, Witness* witness) {
        for (std::size_t j = 0; j < integrators_; ++j) {
            Cell& cell = cells_[j];
            v = cell.value = wrap<Word>(cell.value + prune(v, cell, rail, witness), cell.bits);
        }
        return v;
    }

    Word comb(Word v, int rail, Witness* witness) {
        for (std::size_t j = integrators_; j < cells_.size(); ++j) {
            Cell& cell = cells_[j];
            const Word in = prune(v, cell, rail, witness);
            v = cell.value = wrap<Word>(in - cell.delayed[oldest_], cell.bits);
            cell.delayed[oldest_] = in;
        }
        if (++oldest_ == cells_.back().delayed.size()) oldest_ = 0;
        return v;
    }

    const Word& value(std::size_t stage) const { return cells_.at(stage).value; }
    const Word& integral() const { return cells_[integrators_ - 1].value; }

private:
    /// An integrator or a comb.
    struct Cell {
        int dropped_bits;  ///< At its input.
        int bits;
        std::size_t site;
        Word value;
        std::vector<Word> delayed;  ///< A comb's last M inputs.
    };

    Word prune(const Word& v, const Cell& cell, int rail, Witness* witness) const {
        if (cell.dropped_bits == 0) return v;
        if (witness != nullptr) witness->see(cell.site, rail, to_register(v), {});
        return shift_rounded(v, cell.dropped_bits, rounding_);
    }

    Rounding rounding_;
    std::size_t integrators_;
    std::vector<Cell> cells_;
    std::size_t oldest_ = 0;
};

/// The rails of the hardware, and its output steps. The integrators wrap all the time and do no harm, so only a twin
/// with a safe accumulator can tell when a result has wrapped; there is one where that is to be counted.
template <class Word>
struct Registers {
    Registers(const CicDesign& cic, int twin_bits, std::size_t first_site)
        : channels(cic.input.channels()),
          bits(result_bits(cic)),
          rails(channels, Rail<Word>(cic, cic.accumulator_bits)),
          steps(cic.output_steps, first_site) {
        if (twin_bits > cic.accumulator_bits) rails.insert(rails.end(), channels, Rail<Word>(cic, twin_bits));
    }

    /// Calls `work` with each rail's registers, the number of that rail, and its witness.
    template <class Work>
    void each_rail(const Meter& meter, Work work) {
        for (std::size_t k = 0; k < rails.size(); ++k)
            work(k, static_cast<int>(k % channels), k < channels ? meter.witness : nullptr);
    }

    /// From a result for each of `rails`.
    Iq output(const Word* results, const Meter& meter) {
        for (std::size_t k = channels; k < rails.size(); ++k) {
            if (wrap(results[k], bits) != results[k]) count_overflow(meter, Overflow::wrap);
        }
        return {steps.output(results[0], 0, meter), channels == 2 ? steps.output(results[1], 1, meter) : 0};
    }

    Register value(int stage, int rail) const {
        return static_cast<std::size_t>(rail) < channels ? to_register(rails[rail].value(stage)) : Register{};
    }

    std::size_t channels;
    int bits;
    std::vector<Rail<Word>> rails;
    Steps<Word> steps;
};

/// Gives each item back `length` items later.
template <class Item>
class DelayLine {
public:
    explicit DelayLine(std::int64_t length = 0) : items_(static_cast<std::size_t>(std::max<std::int64_t>(length, 0))) {}

    void exchange(Item& item) {
        if (items_.empty()) return;
        std::swap(item, items_[oldest_]);
        if (++oldest_ == items_.size()) oldest_ = 0;
    }

private:
    std::vector<Item> items_;
    std::size_t oldest_ = 0;
};

template <class Word>
class Decimator final : public BlockOf<Decimator<Word>, CicDecimator> {
public:
    Decimator(const CicDesign& cic, const Registers<Word>& cleared) : cic_(cic), cleared_(cleared), now_(cleared) {
        start(cic.decimation);
    }

    void process(Iq in, Samples& out) override {
        has_started_ = true;
        delayed_.exchange(in);
        now_.each_rail(this->meter, [&](std::size_t k, int rail, Witness* witness) {
            now_.rails[k].integrate(rail == 0 ? in.i : in.q, rail, witness);
        });
        if (until_comb_-- > 0) return;

        Word results[4];
        now_.each_rail(this->meter, [&](std::size_t k, int rail, Witness* witness) {
            results[k] = now_.rails[k].comb(now_.rails[k].integral(), rail, witness);
        });
        until_comb_ = (withheld_ > 0 ? started_decimation_ : decimation_) - 1;
        if (withheld_ > 0) {
            --withheld_;
            return;
        }
        out.push_back(now_.output(results, this->meter));
        if (restarts_) start(decimation_);
    }

    std::uint64_t outputs_for(std::uint64_t inputs) const override {
        const std::uint64_t next = until_comb_ + withheld_ * started_decimation_;
        if (inputs <= next) return 0;
        const std::int64_t offset = restarts_ ? offset_for(decimation_) : decimation_ - 1;
        return 1 + filter_rate(1, decimation_, offset).among(inputs - next - 1);
    }

    void adopt(const Knobs& knobs) override {
        now_.steps.adopt(knobs);
        cleared_.steps.adopt(knobs);
    }

    void set_decimation(int decimation, bool restart) override {
        decimation_ = decimation;
        restarts_ = restart;
        if (restart && !has_started_) start(decimation);
    }

    int registers() const override { return 2 * cic_.stages; }
    Register register_value(int index, int rail) const override { return now_.value(index, rail); }

private:
    std::int64_t offset_for(int decimation) const { return cic_.offset + decimation - cic_.decimation; }

    void start(int decimation) {
        const std::uint64_t first_trigger = std::max<std::int64_t>(offset_for(decimation), 0);
        now_ = cleared_;
        delayed_ = DelayLine<Iq>(-offset_for(decimation));
        decimation_ = started_decimation_ = decimation;
        until_comb_ = first_trigger % decimation;
        withheld_ = first_trigger / decimation;
        restarts_ = false;
    }

    CicDesign cic_;
    Registers<Word> cleared_;
    Registers<Word> now_;
    DelayLine<Iq> delayed_;       ///< What a negative offset stands for.
    int started_decimation_ = 1;  ///< In force while results are withheld.
    int decimation_ = 1;
    std::uint64_t until_comb_ = 0;
    std::uint64_t withheld_ = 0;
    bool restarts_ = false;
    bool has_started_ = false;
};

template <class Word>
class Interpolator final : public BlockOf<Interpolator<Word>> {
public:
    Interpolator(const CicDesign& cic, const Registers<Word>& cleared)
        : stages_(cic.stages),
          rate_(rate_of(cic)),
          now_(cleared),
          delayed_(cleared.rails.size(), DelayLine<Word>(-cic.offset)) {}

    void process(Iq in, Samples& out) override {
        const std::uint64_t withheld = rate_.up - rate_.advance(1);
        for (std::uint64_t position = 0; position < rate_.up; ++position) {
            Word results[4];
            now_.each_rail(this->meter, [&](std::size_t k, int rail, Witness* witness) {
                const Word stuffed =
                    position > 0 ? Word{0} : now_.rails[k].comb(rail == 0 ? in.i : in.q, rail, witness);
                results[k] = now_.rails[k].integrate(stuffed, rail, witness);
                delayed_[k].exchange(results[k]);
            });
            if (position >= withheld) out.push_back(now_.output(results, this->meter));
        }
    }

    std::uint64_t outputs_for(std::uint64_t inputs) const override { return rate_.among(inputs); }
    void adopt(const Knobs& knobs) override { now_.steps.adopt(knobs); }
    int registers() const override { return 2 * stages_; }
    Register register_value(int index, int rail) const override { return now_.value(index, rail); }

private:
    int stages_;
    Rate rate_;
    Registers<Word> now_;
    std::vector<DelayLine<Word>> delayed_;  ///< What a negative offset stands for.
};

}  // namespace

std::unique_ptr<Block> CicStage::block(const Meter& meter) const {
    const int twin_bits = meter.overflows != nullptr && meter.may_wrap ? safe_accumulator_bits(design) : 0;
    const int bits = std::max(std::max({design.accumulator_bits, design.input.bits, twin_bits}) + 2,
                              word_bits(result_bits(design), design.output_steps));
    return metered(with_word(bits,
                             [&](auto zero) -> std::unique_ptr<Block> {
                                 using Word = decltype(zero);
                                 const Registers<Word> cleared(design, twin_bits,
                                                               sites().size() - design.output_steps.size());
                                 if (design.interpolation > 0)
                                     return std::make_unique<Interpolator<Word>>(design, cleared);
                                 return std::make_unique<Decimator<Word>>(design, cleared);
                             }),
                   meter);
}

Knobs CicStage::knobs() const {
    return {design.output_steps, result_bits(design)};
}

std::vector<Site> CicStage::sites() const {
    std::vector<Site> sites;
    const auto dropped = dropped_bits(design);
    for (std::size_t j = 0; j < dropped.size(); ++j) {
        if (dropped[j] > 0) sites.push_back({fmt::format("pruning[{}]", j), {1, dropped[j], design.pruning_rounding}});
    }
    return with_output_sites(sites, design.output_steps);
}

}  // namespace qddc
