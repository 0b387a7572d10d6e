#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "rtl_run_arguments.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "verify/compare/comparison.h"

namespace qddc {
namespace {

Json sample_json(const std::optional<Iq>& sample, bool complex) {
    return !sample ? Json() : complex ? Json::array({sample->i, sample->q}) : Json(sample->i);
}

std::string sample_text(const std::optional<Iq>& sample, bool complex) {
    return !sample ? "no value" : complex ? fmt::format("({}, {})", sample->i, sample->q) : std::to_string(sample->i);
}

Json comparison_json(const Comparison& result, bool complex) {
    Json first;
    if (const auto& mismatch = result.first_mismatch) {
        first = {{"index", mismatch->index},
                 {"expected", sample_json(mismatch->expected, complex)},
                 {"actual", sample_json(mismatch->actual, complex)}};
    }
    return {{"match", result.match},
            {"compared", result.compared},
            {"mismatches", result.mismatches},
            {"missing", result.missing},
            {"extra", result.extra},
            {"first_mismatch", first},
            {"hints", changes_json(result.hints)},
            {"notes", result.notes}};
}

std::string verdict(const Comparison& result) {
    if (result.match) return fmt::format("match: all {} outputs are as expected", result.compared);
    if (result.mismatches > 0)
        return fmt::format("MISMATCH: {} of {} outputs differ", result.mismatches, result.compared);
    return fmt::format("MISMATCH: the RTL gave {} outputs for the model's {}", result.compared + result.extra,
                       result.compared + result.missing);
}

std::string comparison_text(const Comparison& result, bool complex) {
    std::string text = verdict(result) + '\n';
    if (const auto& mismatch = result.first_mismatch) {
        text += fmt::format("first at index {}: expected {}, got {}\n", mismatch->index,
                            sample_text(mismatch->expected, complex), sample_text(mismatch->actual, complex));
    }
    for (const auto& note : result.notes) text += "note: " + note + '\n';
    if (!result.hints.empty()) {
        text += fmt::format("the data would match with{}\n{}", result.hints.size() > 1 ? " any one of" : "",
                            changes_text(result.hints));
    } else if (result.mismatches > 0) {
        text += "no single --set was found that makes the data match; qddc match searches every key at once\n";
    }
    return text;
}

class Compare final : public Command {
    Usage usage() override {
        return {"compare",
                "Check the output of RTL against a design, bit for bit, and explain a mismatch",
                files_.after(
                    {design_.design(), design_.set(), {"--junit", "FILE", "write the result as JUnit XML", &junit_}}),
                {"qddc compare receiver.toml --input set/input.txt --actual rtl_output.txt",
                 "qddc compare receiver.toml --input set/input.hex --actual rtl_output.hex --junit result.xml"}};
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        outcome.note_files(files_of(design, {files_.input.path, files_.actual.path}), {junit_});
        RtlRun run;
        run.allow_missing = files_.checked_allow_missing();
        read_codes(design, files_.input, run);
        read_actual(design.output, files_.actual, run);

        const Comparison result = compare(design, run);
        outcome.json = comparison_json(result, design.output.complex);
        outcome.text = comparison_text(result, design.output.complex);
        outcome.warnings = run.warnings;
        outcome.check_failed = !result.match;
        if (junit_.empty()) return;
        OutputFile file(junit_);
        file.write(junit_report(design_.path, files_.actual.path, result.match ? "" : verdict(result), outcome.text));
        file.commit();
    }

    DesignArguments design_;
    RtlRunArguments files_;
    std::string junit_;
};

const Registered<Compare> registered(50);

}  // namespace
}  // namespace qddc
