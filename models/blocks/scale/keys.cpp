#include <fmt/core.h>

#include "blocks/scale/scale.h"
#include "stage/range.h"
#include "stage/step_keys.h"

namespace qddc {
namespace {

IqMatrix read_matrix(const Field& key, const SampleFormat& input) {
    if (!input.complex)
        key.fail("the block's input is real, so it has no Q to mix in; remove this key, or put a mixer first");
    const auto rows = key.list(2, 2);
    const auto entry = [&](int row, int column) { return rows[row].list(2, 2)[column].integer(INT32_MIN, INT32_MAX); };
    const IqMatrix matrix{entry(0, 0), entry(0, 1), entry(1, 0), entry(1, 1)};
    if ((matrix.a | matrix.b | matrix.c | matrix.d) == 0)
        key.fail("all zeros would make every output 0; give an entry a value");
    return matrix;
}

std::shared_ptr<Stage> read_scale(const Field& table, Surroundings& surroundings) {
    const SampleFormat& input = surroundings.input;
    ScaleDesign scale;
    if (table["matrix"]) scale.matrix = read_matrix(table["matrix"], input);
    const Range values = scale_values(scale, format_range(input));
    scale.value_bits = values.bits();
    scale.output_steps = read_output_steps(table, scale.value_bits, scale.value_bits);
    auto stage = std::make_shared<ScaleStage>(scale);
    stage->output = format_after(table, input, {}, values, scale.output_steps);
    stage->timing = read_timing(table, 1, input.streams);
    return stage;
}

}  // namespace

const Kind& scale_kind() {
    static const Kind kind{"scale", "", with_output_keys({"matrix"}), {}, read_scale};
    return kind;
}

std::vector<Change> ScaleStage::fixed_keys() const {
    return {{"output_steps", steps_text(design.output_steps)}};
}

Neighbours ScaleStage::neighbours(const SignalRange& /*input*/) const {
    Neighbours neighbours;
    if (!design.matrix) return neighbours;
    const auto [a, b, c, d] = *design.matrix;
    const auto add = [&](const IqMatrix& m) {
        neighbours.gross.to("matrix", fmt::format("[[{}, {}], [{}, {}]]", m.a, m.b, m.c, m.d));
    };
    if (b != c) add({a, c, b, d});
    if (b != -c) add({a, -b, -c, d});
    return neighbours;
}

Figures ScaleStage::figures() const {
    Figures figures{"scale", {fmt::format("gain {:.6g}", response().gain)}};
    if (design.matrix) figures.phrases.emplace_back("I/Q matrix");
    figures.keys.add("output_steps", steps_figure(design.output_steps));
    return figures;
}

}  // namespace qddc
