#include <algorithm>
#include <cmath>
#include <filesystem>

#include "design/bounds.h"
#include "design/read.h"
#include "design/response.h"
#include "text/overrides.h"

namespace qddc {
namespace {

class ChainSoFar final : public Surroundings {
public:
    ChainSoFar(Design& design, Setting& stored) : design_(design), stored_(stored) {
        const Stage& before = *design.stages.back();
        input = before.output;
        follows_unsigned_adc = design.stages.size() == 1 && design.adc.coding == Coding::unsigned_binary;
        const std::uint64_t results = ceil_ratio(before.token_frames * before.rate.up, before.rate.down);
        token_frames = static_cast<int>(std::min<std::uint64_t>(results, before.lanes));
        bandwidth_hz = design.analysis.bandwidth_hz;
        for (const auto& [from_hz, rejection_db] : design.analysis.mask)
            mask.push_back({from_hz, std::pow(10, -rejection_db / 20)});
        for (const auto& stage : design.stages) highest_rate_hz = std::max(highest_rate_hz, stage->output.rate_hz);
    }

    SignalRange bound() const override { return chain_bounds(design_.stages).back().output; }
    double amplitude() const override { return chain().amplitude(design_.stages.size() - 1); }
    double response(double offset_hz) const override { return (chain().at(offset_hz) + chain().at(-offset_hz)) / 2; }

    std::string file_named(const Field& field) override {
        namespace fs = std::filesystem;
        const fs::path given = std::get<std::string>(field.setting().value);
        fs::path path = fs::path(design_.name).parent_path() / given;
        std::error_code unknown;
        // On a command line, a path may well have been completed by the shell.
        if (field.setting().place == override_place && !fs::exists(path, unknown) && fs::exists(given, unknown))
            path = given;
        if (given.empty() || given == "-") field.fail("names no file; give a file's name, or a list");
        return design_.files.emplace_back(path.string());
    }

    void store(const std::string& key, const std::string& toml_value) override {
        if (toml_value.empty()) return stored_.erase(key);
        if (stored_.find(key) == nullptr) stored_.add(key, 0);
        *stored_.find(key) = {Setting::Verbatim{toml_value}, {}, key, ""};
    }

private:
    const ChainResponse& chain() const { return response_ ? *response_ : response_.emplace(design_); }

    Design& design_;
    Setting& stored_;
    mutable std::optional<ChainResponse> response_;
};

}  // namespace

void read_block(const BlockTable& block, Design& design, Setting& stored) {
    ChainSoFar surroundings(design, stored);
    surroundings.is_last_of_kind = block.is_last_of_kind;
    const std::shared_ptr<Stage> stage = block.kind.read(block.table, surroundings);
    const auto place = [&](Stage& one) {
        one.kind = block.kind.name;
        one.name = block.table.setting().key;
        one.input = surroundings.input;
        one.follows_unsigned_adc = surroundings.follows_unsigned_adc;
        one.lanes = design.stages.back()->lanes;
        one.token_frames = surroundings.token_frames;
        one.lists_output_steps = static_cast<bool>(block.table["output_steps"]);
    };
    place(*stage);
    for (const auto& one : stage->per_stream) place(*one);
    design.stages.push_back(stage);
}

}  // namespace qddc
