#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "design/warnings.h"
#include "subcommands.h"
#include "verify/vectors/vector_set.h"

namespace qddc {
namespace {

std::string summary(const VectorSet& set, const std::string& folder) {
    std::string text = fmt::format("{}: {} inputs and {} outputs, in {} segments\n\ncorners hit\n", folder,
                                   set.codes.size(), set.outputs, set.segments.size());
    std::string missed;
    for (const auto& [name, hits] : set.corners) {
        if (hits > 0) text += fmt::format("  {:<48}{:>8}\n", name, hits);
        if (hits == 0) missed += fmt::format("  {}\n", name);
    }
    text += missed.empty() ? "no corner was missed\n"
                           : "corners missed, which this design may not be able to reach\n" + missed;
    text += fmt::format("\nthe set tells this design from {} of its {} neighbours{}\n",
                        set.neighbours - set.not_told.size(), set.neighbours,
                        set.not_told.empty() ? "" : "; no input was found that tells it from");
    for (const auto& name : set.not_told) text += fmt::format("  {}\n", name);
    return text;
}

class Vectors final : public Command {
    Usage usage() override {
        return {"vectors",
                "Write a short stimulus aimed at a design's corners, and the outputs that it must give",
                {design_.design(),
                 design_.set(),
                 {"--output", "DIR", "the folder for the set; it is made if need be", &folder_, true}},
                {"qddc vectors receiver.toml --output set",
                 "qddc vectors receiver.toml --set stimulus.seed=2 --output set2"}};
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        outcome.note_files(files_of(design), {});
        const VectorSet set = make_vector_set(design);
        write_vector_set(design, set, folder_);
        outcome.json = manifest_json(design, set);
        outcome.text = summary(set, folder_);
        outcome.warnings = design_warnings(design);
    }

    DesignArguments design_;
    std::string folder_;
};

const Registered<Vectors> vectors_entry(40);

}  // namespace
}  // namespace qddc
