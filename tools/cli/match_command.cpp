#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "rtl_run_arguments.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "verify/match/match.h"

namespace qddc {
namespace {

Json match_json(const Match& match, std::size_t outputs) {
    Json closest;
    if (match.design && !match.exact) {
        closest = {
            {"design", match.design->toml}, {"equal", match.equal_outputs}, {"rms_error_lsb", match.rms_error_lsb}};
    }
    return {{"match", match.exact},
            {"compared", outputs},
            {"design", match.exact ? Json(match.design->toml) : Json()},
            {"ambiguous", changes_json(match.alternatives)},
            {"closest", closest},
            {"notes", match.notes}};
}

std::string match_text(const Match& match, std::size_t outputs, const std::string& path) {
    std::string text = "NO MATCH: no design was written\n";
    if (match.exact) {
        text = fmt::format("match: {} reproduces all {} outputs\n\n{}\n", path, outputs, match.design->toml);
    } else if (match.design) {
        text += fmt::format("the closest gives {} of the {} outputs, with an RMS error of {:.3g} LSB:\n\n{}\n",
                            match.equal_outputs, outputs, match.rms_error_lsb, match.design->toml);
    }
    if (!match.alternatives.empty())
        text += "the data cannot tell this design from one with\n" + changes_text(match.alternatives);
    for (const auto& note : match.notes) text += "note: " + note + '\n';
    return text;
}

class FindDesign final : public Command {
    Usage usage() override {
        return {"match",
                "Find the design of a core from what went into it and what came out",
                files_.after(
                    {{"--output", "DESIGN", "where the design goes, if one reproduces every sample", &output_, true},
                     {"--set", "KEY=VALUE", "pin what you know, as in adc.bits=14; may be repeated", &pinned_}}),
                {"qddc match --input in.txt --actual out.txt --output core.toml --set adc.bits=14",
                 "qddc match --input in.txt --actual out.txt --output core.toml --set chain=cordic,cic --set "
                 "cordic.shift=-2MHz"}};
    }

    void run(Outcome& outcome) override {
        outcome.note_files({files_.input.path, files_.actual.path}, {output_});
        OutputFile file(output_);
        Pins pins(pinned_);
        RtlRun run = read_unknown_run(files_.input, files_.actual, pins);
        run.allow_missing = files_.checked_allow_missing();

        const Match match = find_design(pins, run);
        if (match.exact) {
            file.write(match.design->toml);
            file.commit();
        }
        outcome.json = match_json(match, run.actual.size());
        outcome.text = match_text(match, run.actual.size(), output_);
        outcome.warnings = run.warnings;
        outcome.check_failed = !match.exact;
    }

    RtlRunArguments files_;
    std::string output_;
    Keys pinned_;
};

const Registered<FindDesign> match_entry(60);

}  // namespace
}  // namespace qddc
