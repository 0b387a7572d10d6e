#include "random_chain.h"

#include <map>

#include "blocks/kinds.h"
#include "design/chain.h"
#include "stage/names.h"

namespace qddc::test {
namespace {

constexpr int most_output_bits = 40;

std::map<std::string, void (*)(Draw&)>& drawings() {
    static std::map<std::string, void (*)(Draw&)> all;
    return all;
}

/// `value_bits` is the width of what the steps see, and `usual_bits` that of the default output.
void draw_output(Draw& draw, int value_bits, int usual_bits) {
    Chance& chance = draw.chance;
    if (draw.is_gentle) {
        draw.set("output_bits", std::min(value_bits, most_output_bits));
        return draw.set("rounding", "half_even");
    }
    if (usual_bits <= most_output_bits && chance.one_in(3)) return;
    const int bits =
        static_cast<int>(chance.one_in(2) ? chance.among({12, 16, 16, 18, 24}) : chance.between(2, most_output_bits));
    if (chance.one_in(2)) {
        draw.set("output_bits", bits);
        draw.set("rounding", chance.among(rounding_names));
        return draw.set("overflow", chance.among(overflow_names));
    }
    const int spare = chance.one_in(3) ? static_cast<int>(chance.between(1, 6)) : 0;
    const bool fits = draw.needs_output_bits || !chance.one_in(4);
    std::string steps = draw.step(value_bits - bits - spare, (spare > 0 ? chance.one_in(2) : fits) ? bits + spare : 0);
    if (spare > 0) steps += ',' + draw.step(spare, fits ? bits : 0);
    draw.set("output_steps", '[' + steps + ']');
}

}  // namespace

Drawing::Drawing(const std::string& kind, void (*draw)(Draw&)) {
    drawings()[kind] = draw;
}

int Draw::phase() {
    const int bits = static_cast<int>(is_gentle || chance.one_in(2) ? 32 : chance.between(2, 48));
    const std::int64_t turn = std::int64_t{1} << bits;
    if (bits != 32) set("phase_bits", bits);
    // A gentle shift is small, so that a filter before it passes the band too.
    const std::int64_t most = is_gentle ? turn / 1024 : turn / 2;
    if (chance.one_in(2)) {
        set("phase_step", for_streams([&] { return std::to_string(chance.between(-most, most)); }));
    } else {
        const double step_hz = input.rate_hz / static_cast<double>(turn);
        set("shift",
            for_streams([&] { return fmt::format("{}", static_cast<double>(chance.between(-most, most)) * step_hz); }));
    }
    maybe(3, "phase_offset", chance.between(-turn / 2, turn - 1));
    maybe(3, "start_phase", chance.between(0, 9));
    return bits;
}

std::string Draw::step(int shift, int bits, bool is_product) {
    const int factor = chance.among({1, 1, 1, -1, 3, -5, 107374});
    shift += std::ilogb(std::abs(factor)) + static_cast<int>(chance.between(-1, 1));
    std::string text = fmt::format("{{multiply={},shift={},rounding='{}'", factor, shift, chance.among(rounding_names));
    if (!is_product && chance.one_in(5)) text += fmt::format(",add={}", chance.between(-3, 3));
    if (!is_product && shift > 0 && chance.one_in(5)) text += ",error_feedback=true";
    if (bits > 0) text += fmt::format(",bits={},overflow='{}'", bits, chance.among(overflow_names));
    if (bits > 0 && chance.one_in(8)) text += ",signed=false";
    return text + '}';
}

Design random_chain(Chance& chance, const ChainChoices& choices) {
    const bool is_gentle = choices.is_gentle;
    std::string adc = fmt::format("adc.bits={}", is_gentle          ? chance.between(20, 24)
                                                 : chance.one_in(5) ? chance.between(1, 32)
                                                                    : chance.among({8, 12, 14, 16}));
    adc += fmt::format(" adc.complex={}", chance.one_in(3));
    if (!is_gentle && chance.one_in(3))
        adc += fmt::format(" adc.coding={}", chance.among({"offset_binary", "unsigned"}));
    if (!is_gentle && chance.one_in(20)) adc += " adc.bits=1 adc.coding=bipolar";
    if (choices.has_streams && chance.one_in(2)) adc += fmt::format(" adc.streams={}", chance.between(2, 5));
    Design chain = design(adc);

    std::vector<std::string> names;
    int decimation_left = 300;
    int interpolation_left = choices.interpolates ? 24 : 1;
    for (auto count = chance.between(1, choices.most_blocks); count > 0; --count) {
        const std::string kind(chance.among(kind_names()));
        const bool has_own_name = find_stage(chain, kind) != nullptr || chance.one_in(2);
        const std::string name = names.emplace_back(has_own_name ? fmt::format("{}{}", kind[0], names.size()) : kind);
        Draw draw{chance, chain.output, is_gentle, decimation_left, interpolation_left, choices.has_streams};
        if (has_own_name) draw.set("kind", kind);
        drawings().at(kind)(draw);
        const auto with_block = [&] {
            std::vector<std::string> overrides = {name + "={}", fmt::format("chain=['{}']", fmt::join(names, "','"))};
            for (const auto& key : draw.keys) overrides.push_back(name + '.' + key);
            return changed_design(chain, overrides);
        };
        if (draw.has_output_keys) {
            const OutputStep usual = with_block().stages.back()->sites().back().step;
            draw_output(draw, usual.bits + usual.shift, usual.bits);
        }
        chain = with_block();
        decimation_left /= static_cast<int>(chain.stages.back()->rate.down);
        interpolation_left /= static_cast<int>(chain.stages.back()->rate.up);
    }
    return chain;
}

}  // namespace qddc::test
