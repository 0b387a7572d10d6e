#include <nlohmann/json.hpp>

#include "designer/proposal.h"
#include "progress_bar.h"
#include "report/design_report.h"
#include "signal/files/joint_commit.h"
#include "signal/files/output_file.h"
#include "subcommands.h"

namespace qddc {
namespace {

class DesignChain final : public Command {
    Usage usage() override {
        return {"design",
                "Find a whole fixed-point chain that meets a spectral mask",
                {{"SPEC", "", "a design with [analysis] and [target] in place of filters", &file_.path, true},
                 file_.set(),
                 {"--output", "DESIGN", "write the best chain as a design file", &output_},
                 {"--report", "FILE.html", "write a page with its response against the mask", &report_}},
                {"qddc design gsm.toml --output chain.toml --report chain.html",
                 "qddc design gsm.toml --set goal.minimize=group_delay_s"}};
    }

    void run(Outcome& outcome) override {
        const Specification specification = load_specification(file_.path, file_.overrides);
        outcome.note_files(files_of(specification.trial), {output_, report_});
        std::optional<OutputFile> output;
        std::optional<OutputFile> page;
        if (!output_.empty()) output.emplace(output_);
        if (!report_.empty()) page.emplace(report_);

        Progress progress;
        const ChainProposal proposal = propose(specification, [&](double share, const std::string& activity) {
            if (progress.is_due()) progress.show(static_cast<std::uint64_t>(1000 * share), 1000, activity);
        });
        if (outcome.json_wanted) outcome.json = proposal_json(specification, proposal);
        outcome.text = proposal_text(specification, proposal);
        outcome.check_failed = proposal.chains.empty();
        if (outcome.check_failed) return;

        const FinishedChain& best = proposal.chains[0];
        outcome.warnings = proposal_warnings(specification, best);
        const std::string text = design_file_text(specification, best);
        if (output) output->write(text);
        if (page) page->write(design_report(best.file.design, "qddc design", outcome.warnings, text));
        if (output) output->flush();
        if (page) page->flush();
        const JointCommit together({output_, report_});
        if (output) output->commit();
        if (page) page->commit();
    }

    DesignArguments file_;
    std::string output_;
    std::string report_;
};

const Registered<DesignChain> design_entry(25);

}  // namespace
}  // namespace qddc
