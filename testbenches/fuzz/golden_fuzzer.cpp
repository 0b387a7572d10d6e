// The input's bytes choose a design, and then calls of the C interface, which a fast and a tapped model both receive.

#include <fmt/core.h>
#include <qddc/golden.h>

#include <algorithm>
#include <array>
#include <climits>
#include <memory>
#include <random>

#include "fuzzing.h"

namespace qddc::test {
namespace {

/// Once the bytes run out, every choice is the first.
class Choices {
public:
    explicit Choices(std::string_view bytes) : bytes_(bytes) {}

    bool exhausted() const { return bytes_.empty(); }
    bool flag() { return between(0, 1) == 1; }

    int between(int least, int most) {
        std::uint64_t value = 0;
        const auto range = static_cast<std::uint64_t>(most - least);
        for (std::uint64_t left = range; left > 0 && !bytes_.empty(); left >>= 8) {
            value = value << 8 | static_cast<unsigned char>(bytes_.front());
            bytes_.remove_prefix(1);
        }
        return least + static_cast<int>(value % (range + 1));
    }

    template <class Item>
    Item among(std::initializer_list<Item> items) {
        return items.begin()[between(0, static_cast<int>(items.size()) - 1)];
    }

private:
    std::string_view bytes_;
};

const char* rounding(Choices& choose) {
    return choose.among({"floor", "zero", "half_up", "half_down", "half_away", "half_zero", "half_even", "half_odd"});
}

std::string output_keys(Choices& choose) {
    const int form = choose.between(0, 2);
    if (form == 0) return "";
    if (form == 1) {
        return fmt::format("output_bits = {}\nrounding = '{}'\noverflow = '{}'\n", choose.between(1, 64),
                           rounding(choose), choose.among({"saturate", "wrap"}));
    }
    std::string text = "output_steps = [";
    for (int left = choose.between(1, 3); left > 0; --left) {
        text += fmt::format("{{multiply = {}, shift = {}, rounding = '{}', bits = {}, overflow = '{}', signed = {}}},",
                            choose.among({1, 3, -1, 46341, INT_MAX}), choose.between(-64, choose.flag() ? 320 : 40),
                            rounding(choose), choose.between(1, left == 1 ? 64 : 256),
                            choose.among({"saturate", "wrap"}), !choose.flag());
    }
    return text + "]\n";
}

std::string mixer_table(Choices& choose) {
    std::string text = fmt::format("[mixer]\nstart_phase = {}\n", choose.between(0, 255));
    const int form = choose.between(0, 2);
    if (form == 2) {
        return text + fmt::format("shift = {}\nphase_bits = {}\ntable_bits = {}\namplitude_bits = {}\n",
                                  choose.between(-499, 499), choose.between(8, 48), choose.between(2, 8),
                                  choose.between(2, 24));
    }
    text += fmt::format("negation = '{}'\n", choose.among({"widen", "wrap", "saturate", "invert"}));
    if (form == 0) return text + fmt::format("shift = '{}'\n", choose.among({"-fs/4", "+fs/4", "fs/2", "none"}));
    text += "sequence = [";
    for (int left = choose.between(1, 9); left > 0; --left)
        text += fmt::format("[{}, {}],", choose.between(-1, 1), choose.between(-1, 1));
    return text + "]\n";
}

std::string cic_table(Choices& choose) {
    const int stages = choose.between(1, 12);
    std::string text = fmt::format("[cic]\nstages = {}\ndecimation = {}\ndifferential_delay = {}\n", stages,
                                   choose.between(1, choose.among({8, 64, 600})), choose.between(1, 8));
    if (choose.flag()) text += fmt::format("offset = {}\n", choose.between(-128, 127));
    if (choose.flag()) text += fmt::format("accumulator_bits = {}\n", choose.between(2, 256));
    if (choose.flag()) {
        text += fmt::format("pruning_rounding = '{}'\npruning = [", rounding(choose));
        for (int stage = 0, lost = 0; stage < 2 * stages; ++stage)
            text += fmt::format("{},", lost += choose.between(0, 2));
        text += "]\n";
    }
    return text + output_keys(choose);
}

std::string fir_table(Choices& choose) {
    std::string text = fmt::format("[fir]\ndecimation = {}\ncoefficients = [", choose.between(1, 5));
    for (int left = choose.between(1, 20); left > 0; --left)
        text += fmt::format("{},", choose.among({1, 0, -77, 32767, -32768, INT_MAX, INT_MIN}));
    return text + "]\n" + output_keys(choose);
}

std::string design_text(Choices& choose) {
    std::string text =
        fmt::format("[adc]\nsample_rate = 1000\nbits = {}\ncomplex = {}\ncoding = '{}'\n", choose.between(1, 32),
                    choose.flag(), choose.among({"twos_complement", "offset_binary", "unsigned"}));
    for (const auto table : {mixer_table, cic_table, fir_table}) {
        if (choose.flag()) text += table(choose);
    }
    return text;
}

using Model = std::unique_ptr<qddc_model, void (*)(qddc_model*)>;

class Twins {
public:
    Twins(Choices& choose, qddc_model* fast, qddc_model* tapped) : choose_(choose), fast_(fast), tapped_(tapped) {}

    void call() {
        switch (choose_.between(0, 8)) {
            case 0: return reset();
            case 1: return push();
            case 2: return tap();
            case 3: return set_decimation();
            case 8: return set();
            case 4:
            case 5: return process(qddc_process_i16);
            default: return process(qddc_process_i64);
        }
    }

private:
    /// Mostly codes of the ADC, and often its extremes.
    template <class Code>
    std::vector<Code> codes(std::size_t count) {
        const std::int64_t span = std::int64_t{1} << qddc_property(fast_, "input_bits");
        const std::int64_t least = qddc_property(fast_, "input_signed") == 1 ? -span / 2 : 0;
        const int style = choose_.between(0, 3);
        std::mt19937_64 random(choose_.between(0, 255));
        std::vector<Code> values(count);
        for (Code& value : values) {
            const auto any = static_cast<std::int64_t>(random() >> 1);
            value = static_cast<Code>(
                least + std::array<std::int64_t, 4>{any % span, any % 2 * (span - 1), 0, span - 1}[style]);
        }
        if (count > 0 && choose_.between(0, 15) == 15)
            values.back() =
                static_cast<Code>(choose_.among<std::int64_t>({least - 1, least + span, INT64_MIN, INT64_MAX}));
        return values;
    }

    template <class Code>
    void process(std::int64_t (*function)(qddc_model*, const Code*, std::size_t, std::int64_t*, std::size_t)) {
        const std::size_t samples = choose_.between(0, choose_.flag() ? 1500 : 40);
        const auto in = codes<Code>(samples * qddc_property(fast_, "input_channels"));
        const std::size_t lacking = choose_.between(0, 15) == 15 ? 1 : 0;
        const auto outputs_of = [&](qddc_model* model) {
            const std::int64_t announced = qddc_outputs_for(model, samples);
            const std::size_t needed = announced * qddc_property(model, "output_channels");
            std::vector<std::int64_t> out(needed - std::min(lacking, needed));
            const std::int64_t count = function(model, in.data(), samples, out.data(), out.size());
            insist(count == -1 || (count == announced && out.size() == needed), "the outputs are those announced");
            return std::pair(count, out);
        };
        insist((outputs_of(fast_) == outputs_of(tapped_)) || parted_, "both models give the same outputs");
    }

    void push() {
        const auto in = codes<std::int64_t>(2);
        const auto result = [&](qddc_model* model) {
            return std::array<std::int64_t, 3>{qddc_push(model, in[0], in[1]), qddc_output(model, 0),
                                               qddc_output(model, 1)};
        };
        insist(result(fast_) == result(tapped_) || parted_, "both models answer a push alike");
    }

    void tap() {
        std::array<std::uint32_t, 8> value{};
        const int tap = choose_.between(-1, 26);
        const int channel = choose_.between(-1, 2);
        const bool exists = tap >= 0 && tap < qddc_property(tapped_, "taps") && (channel == 0 || channel == 1);
        insist(qddc_tap(tapped_, tap, channel, value.data()) == (exists ? 0 : -1), "just the taps that exist are read");
        insist(qddc_tap(fast_, tap, channel, value.data()) == -1, "a fast model has no taps");
    }

    void set_decimation() {
        const int decimation = choose_.among({1, 2, 3, 7, 64, 65536, 0, 65537, INT_MIN, INT_MAX});
        if (qddc_set_decimation(tapped_, decimation, choose_.between(0, 1)) == 0) parted_ = true;
    }

    void set() {
        const std::string key =
            fmt::format("{}.{}", choose_.among({"mixer", "cic", "fir", "adc"}),
                        choose_.among({"output_steps[0].shift", "output_steps[0].multiply", "output_steps[1].shift",
                                       "phase_step", "phase_offset", "shift"}));
        const std::string value = choose_.flag() ? choose_.among({"9223372036854775807", "-fs/3", "[1]", "", "1e99"})
                                                 : std::to_string(choose_.between(-70, 330));
        insist(qddc_set(fast_, key.c_str(), value.c_str()) == qddc_set(tapped_, key.c_str(), value.c_str()),
               "both models accept the same changes");
    }

    void reset() {
        qddc_reset(fast_);
        qddc_reset(tapped_);
        parted_ = false;
    }

    Choices& choose_;
    qddc_model* fast_;
    qddc_model* tapped_;
    bool parted_ = false;  ///< Whether the tapped model has another decimation than the design's.
};

}  // namespace

void fuzz(std::string_view input) {
    constexpr int most_calls = 12;
    Choices choose(input);
    const std::string text = design_text(choose);
    const Model fast(qddc_open(text.c_str()), qddc_close);
    const Model tapped(qddc_open_tapped(text.c_str()), qddc_close);
    insist(!fast == !tapped, "a design opens in both ways or in neither");
    if (!fast)
        return insist(std::string_view(qddc_last_error()).substr(0, 6) == "design", "a refusal names the design");
    Twins twins(choose, fast.get(), tapped.get());
    for (int calls = 0; calls < most_calls && !choose.exhausted(); ++calls) twins.call();
}

}  // namespace qddc::test
