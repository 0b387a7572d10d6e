#include "verify/match/seeds.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "design/chain.h"
#include "verify/match/structure.h"
#include "verify/neighbours.h"

namespace qddc {
namespace {

constexpr std::size_t most_ratios = 6;
constexpr std::size_t most_rate_choices = 96;
constexpr std::uint64_t most_interpolation = 32;

/// The blocks of a chain, and values for the keys that they need and the user has not pinned.
struct Sketch {
    std::vector<PinnedBlock> blocks;
    Keys keys{};

    Keys all_keys(const Pins& pins) const {
        Keys all;
        std::vector<std::string> names;
        for (const PinnedBlock& block : blocks) all.push_back(names.emplace_back(block.name) + "={}");
        if (pins["chain"])
            all.push_back(fmt::format("chain=[{}]", names.empty() ? "" : fmt::format("'{}'", fmt::join(names, "','"))));
        return all + keys;
    }
};

bool has_free_rate(const Pins& pins, const PinnedBlock& block) {
    return (block.kind == "fir" || block.kind == "cic") && pins.leaves_free(block.name + ".decimation");
}

/// The pinned chain, or each chain of a mixer, a CIC and a FIR that has the pinned tables.
std::vector<Sketch> layouts(const Pins& pins, bool has_free_taps) {
    if (pins["chain"]) return {{pins.blocks()}};
    std::vector<Sketch> sketches = {{}};
    for (const std::string name : {"mixer", "cic", "fir"}) {
        const bool is_needed = pins[name] || (name == "fir" && has_free_taps);
        if (!is_needed && (name == "fir" || pins.removes(name))) continue;
        const std::size_t without = sketches.size();
        for (std::size_t k = 0; k < without; ++k)
            (is_needed ? sketches[k] : sketches.emplace_back(Sketch(sketches[k]))).blocks.push_back({name, name});
    }
    return sketches;
}

void add_needed_keys(const Pins& pins, Sketch& sketch) {
    for (const PinnedBlock& block : sketch.blocks) {
        const Field table = pins[block.name];
        const auto add = [&](const std::string& key, std::size_t value) {
            if (pins.leaves_free(block.name + '.' + key))
                sketch.keys.push_back(fmt::format("{}.{}={}", block.name, key, value));
        };
        if (block.kind == "cic")
            add("stages", table["pruning"].is_list() ? table["pruning"].setting().children.size() / 2 : 3);
        if (block.kind == "dc_blocker") add("pole_bits", 8);
        if (pins.has_free_taps(block)) sketch.keys.push_back(block.name + ".coefficients=[1]");
    }
}

/// The ratio of the rates that are pinned.
double pinned_ratio(const Pins& pins, const Sketch& sketch) {
    double ratio = 1;
    for (const PinnedBlock& block : sketch.blocks) {
        ratio *= pins[block.name]["interpolation"].small_integer(1, 65536, 1);
        ratio /= pins[block.name]["decimation"].small_integer(1, 65536, 1);
    }
    return ratio;
}

/// What the free rates must come to, for so many inputs to give the run's outputs. The likeliest is first.
std::vector<Rate> missing_ratios(double inputs, const RtlRun& run) {
    const auto outputs = static_cast<double>(run.actual.size());
    const double withheld = static_cast<double>(run.allow_missing) + 4 + std::min(outputs / 16, 256.0);
    std::vector<Rate> ratios;
    for (std::uint64_t up = 1; up <= most_interpolation && ratios.empty(); ++up) {
        const double positions = inputs * static_cast<double>(up);
        auto down = static_cast<std::uint64_t>(std::min(positions / std::max(outputs - 1, 1.0), 1e12));
        for (; down > 0 && positions / double(down) <= outputs + withheld && ratios.size() < most_ratios; --down) {
            if (std::gcd(up, down) == 1) ratios.push_back({up, down});
        }
    }
    return ratios;
}

/// Each way to share a decimation among the blocks from `first` on, the earliest taking the most first.
void share_decimation(const Pins& pins, const Sketch& sketch, std::size_t first, std::uint64_t down,
                      std::vector<Sketch>& sketches) {
    if (first == sketch.blocks.size()) {
        if (down == 1) sketches.push_back(sketch);
        return;
    }
    const PinnedBlock& block = sketch.blocks[first];
    if (!has_free_rate(pins, block)) return share_decimation(pins, sketch, first + 1, down, sketches);
    const bool is_cic = block.kind == "cic";
    const std::uint64_t least = is_cic && !pins["chain"] ? 2 : 1;
    for (std::uint64_t share = std::min<std::uint64_t>(down, is_cic ? 65536 : 1024); share >= least; --share) {
        if (down % share != 0 || sketches.size() >= most_rate_choices) continue;
        Sketch next = sketch;
        if (share > 1 || is_cic) next.keys.push_back(fmt::format("{}.decimation={}", block.name, share));
        share_decimation(pins, next, first + 1, down / share, sketches);
    }
}

/// Gives an interpolation to the last block that may have it. Returns whether there is one.
bool give_interpolation(const Pins& pins, std::uint64_t up, Sketch& sketch) {
    const auto taker = std::find_if(sketch.blocks.rbegin(), sketch.blocks.rend(), [&](const PinnedBlock& block) {
        return (block.kind == "fir" || block.kind == "cic") && pins.leaves_free(block.name + ".interpolation");
    });
    if (taker == sketch.blocks.rend()) return false;
    sketch.keys.push_back(fmt::format("{}.interpolation={}", taker->name, up));
    if (taker->kind == "cic") taker->kind.clear();  // Now it cannot decimate.
    return true;
}

std::vector<Sketch> with_rates(const Pins& pins, const RtlRun& run, const Sketch& layout) {
    std::vector<Sketch> sketches;
    for (const Rate& ratio : missing_ratios(static_cast<double>(run.codes.size()) * pinned_ratio(pins, layout), run)) {
        Sketch sketch = layout;
        if (ratio.up == 1 || give_interpolation(pins, ratio.up, sketch))
            share_decimation(pins, sketch, 0, ratio.down, sketches);
    }
    return sketches;
}

/// The choices for the first mixer whose factors are free; any later one is left at -Fs/4.
std::vector<Keys> mixings(const Pins& pins, const Sketch& sketch) {
    std::vector<Keys> choices = {{}};
    for (const PinnedBlock& block : sketch.blocks) {
        const Field table = pins[block.name];
        if (block.kind != "mixer" || table["shift"] || table["phase_step"] || table["sequence"] || table["table"])
            continue;
        if (choices.size() > 1) {
            for (Keys& choice : choices) choice.push_back(block.name + ".shift=-fs/4");
            continue;
        }
        choices = mixer_choices(block.name);
        choices.erase(choices.begin());
    }
    return choices;
}

}  // namespace

std::vector<Seeds> seeds_for(Hunt& hunt, bool has_free_taps) {
    const Pins& pins = hunt.pins;
    std::vector<Seeds> families;
    std::string refusal;
    bool is_any_valid = false;
    for (Sketch& layout : layouts(pins, has_free_taps)) {
        add_needed_keys(pins, layout);
        std::vector<Keys> choices = mixings(pins, layout);
        for (const Sketch& sketch : with_rates(pins, hunt.run.whole, layout)) {
            Seeds seeds;
            for (auto choice = choices.begin(); choice != choices.end();) {
                try {
                    Design design = pins.with_needed_keys(sketch.all_keys(pins) + *choice);
                    hunt.work += neighbour_work(design);
                    is_any_valid = true;
                    if (static_cast<std::size_t>(design.output.values()) != hunt.run.whole.actual.width()) {
                        choice = choices.erase(choice);
                        continue;
                    }
                    seeds.push_back(std::move(design));
                } catch (const Error& error) {
                    if (refusal.empty()) refusal = error.what();
                }
                ++choice;
            }
            if (!seeds.empty()) families.push_back(std::move(seeds));
        }
    }
    if (!is_any_valid && !refusal.empty() && !pins.suit_a_cic()) throw Error(refusal);
    return families;
}

}  // namespace qddc
