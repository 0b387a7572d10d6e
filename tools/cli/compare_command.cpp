#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "rtl_run_arguments.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "verify/compare/comparison.h"
#include "verify/signal.h"
#include "verify/vectors/vector_set.h"
#include "verify/waves/wave_run.h"

namespace qddc {
namespace {

Json frame_json(const Values& frame, const SampleFormat& format) {
    Json samples = Json::array();
    for (const Iq sample : to_samples(frame, format.complex))
        samples.push_back(format.complex ? Json::array({sample.i, sample.q}) : Json(sample.i));
    return frame.empty() ? Json() : format.streams == 1 ? samples[0] : samples;
}

std::string sample_text(const Values& frame, std::size_t stream, bool complex) {
    if (frame.empty()) return "no value";
    const Iq sample = to_samples(frame, complex)[stream];
    return complex ? fmt::format("({}, {})", sample.i, sample.q) : std::to_string(sample.i);
}

/// All that the command has found.
struct Findings {
    SampleFormat format;
    Comparison result;
    WaveFindings waves;
    Coverage coverage;

    /// When the first mismatch was taken, if it was and if there is a waveform.
    std::optional<std::string> time() const {
        const std::uint64_t index = result.first_mismatch->index;
        return waves.time_of && index < result.compared + result.extra ? std::optional(waves.time_of(index))
                                                                       : std::nullopt;
    }
};

Json findings_json(const Findings& findings) {
    const Comparison& result = findings.result;
    Json first;
    if (const auto& mismatch = result.first_mismatch) {
        first = {{"index", mismatch->index},
                 {"expected", frame_json(mismatch->expected, findings.format)},
                 {"actual", frame_json(mismatch->actual, findings.format)}};
        if (const auto time = findings.time()) first["time"] = *time;
    }
    Json corners = findings.coverage.inputs == 0 ? Json() : corners_json(findings.coverage.corners);
    if (!corners.is_null()) corners["inputs"] = findings.coverage.inputs;
    const auto& latency = findings.waves.latency_cycles;
    return {{"match", result.match},
            {"compared", result.compared},
            {"mismatches", result.mismatches},
            {"missing", result.missing},
            {"extra", result.extra},
            {"first_mismatch", first},
            {"hints", changes_json(result.hints)},
            {"notes", result.notes},
            {"corners", corners},
            {"latency_cycles", latency ? Json{{"min", latency->least}, {"max", latency->greatest}} : Json()}};
}

std::string verdict(const Comparison& result) {
    if (result.match) return fmt::format("match: all {} outputs are as expected", result.compared);
    if (result.mismatches > 0)
        return fmt::format("MISMATCH: {} of {} outputs differ", result.mismatches, result.compared);
    return fmt::format("MISMATCH: the RTL gave {} outputs for the model's {}", result.compared + result.extra,
                       result.compared + result.missing);
}

std::string first_mismatch_text(const Findings& findings) {
    const auto& [index, expected, actual] = *findings.result.first_mismatch;
    const SampleFormat& format = findings.format;
    const auto differing = std::mismatch(expected.begin(), expected.end(), actual.begin(), actual.end()).first;
    const auto stream = static_cast<std::size_t>(differing - expected.begin()) / format.channels();
    const auto time = findings.time();
    return fmt::format("first at index {}{}{}: expected {}, got {}\n", index,
                       format.streams > 1 ? fmt::format(", stream {}", stream) : "", time ? ", at " + *time : "",
                       sample_text(expected, stream, format.complex), sample_text(actual, stream, format.complex));
}

std::string coverage_text(const Coverage& coverage) {
    constexpr std::size_t most_listed = 12;
    std::size_t missed = 0;
    std::string names;
    for (const auto& [name, hits] : coverage.corners) {
        if (hits == 0 && ++missed <= most_listed) names += "  " + name + '\n';
    }
    if (missed > most_listed) names += fmt::format("  and {} more, which --json lists\n", missed - most_listed);
    const std::string subject = coverage.is_whole ? "the input" : fmt::format("the first {} inputs", coverage.inputs);
    if (missed == 0) return fmt::format("{} hit all {} corners\n", subject, coverage.corners.size());
    return fmt::format("{} never hit {} of {} corners, which qddc vectors aims at:\n{}", subject, missed,
                       coverage.corners.size(), names);
}

std::string findings_text(const Findings& findings) {
    const Comparison& result = findings.result;
    std::string text = verdict(result) + '\n';
    if (result.first_mismatch) text += first_mismatch_text(findings);
    if (const auto& latency = findings.waves.latency_cycles)
        text += fmt::format("latency: {} to {} cycles\n", latency->least, latency->greatest);
    for (const auto& note : result.notes) text += "note: " + note + '\n';
    if (result.match && findings.coverage.inputs > 0) text += coverage_text(findings.coverage);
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
        return {
            "compare",
            "Check the output of RTL against a design, bit for bit, and explain a mismatch",
            files_.after({design_.design(),
                          design_.set(),
                          {"--at", "NAME", "check this block's own output, and not the chain's", &at_},
                          {"--waves", "FILE",
                           "a VCD; --input and --actual are then buses in it, as DATA[,Q]@VALID[,READY]", &waves_},
                          {"--clock", "NAME", "the signal in --waves whose rising edges take the samples", &clock_},
                          {"--reset", "[!]NAME", "its reset, with ! if that acts when low", &reset_},
                          {"--junit", "FILE", "write the result as JUnit XML", &junit_}}),
            {"qddc compare receiver.toml --input set/input.txt --actual rtl_output.txt",
             "qddc compare receiver.toml --input set/input.hex --actual rtl_output.hex --junit result.xml",
             "qddc compare receiver.toml --waves run.vcd --clock clk --input code@in_valid --actual i,q@out_valid"}};
    }

    void check_wave_options() const {
        if (waves_.empty() && !(clock_.empty() && reset_.empty()))
            throw Error("--clock and --reset name signals in a waveform; give it with --waves");
        if (!waves_.empty() && clock_.empty()) throw Error("--waves: name the clock of both buses with --clock");
        if (!waves_.empty() && !(files_.input.format.empty() && files_.actual.format.empty()))
            throw Error("--input-format and --actual-format are for sample files; leave them out with --waves");
    }

    void run(Outcome& outcome) override {
        check_wave_options();
        const Checkpoint checkpoint(design_.load(), at_);
        const Design& design = checkpoint.design();
        const auto files = waves_.empty() ? std::vector{files_.input.path, files_.actual.path} : std::vector{waves_};
        outcome.note_files(files_of(design, files), {junit_});
        RtlRun run;
        run.allow_missing = files_.checked_allow_missing();
        Findings findings{design.output, {}, {}, {}};
        if (waves_.empty()) {
            read_codes(design, files_.input, run);
            read_actual(design.output, files_.actual, run);
        } else {
            findings.waves = read_waves(design, {waves_, clock_, reset_, files_.input.path, files_.actual.path}, run);
        }

        Comparison& result = findings.result = compare(checkpoint, run);
        result.notes.insert(result.notes.end(), findings.waves.notes.begin(), findings.waves.notes.end());
        findings.coverage = coverage_of(design, run.codes, result.compared);
        outcome.json = findings_json(findings);
        outcome.text = findings_text(findings);
        outcome.warnings = run.warnings;
        outcome.check_failed = !result.match;
        if (junit_.empty()) return;
        OutputFile file(junit_);
        file.write(junit_report(design_.path, files.back(), result.match ? "" : verdict(result), outcome.text));
        file.commit();
    }

    DesignArguments design_;
    RtlRunArguments files_;
    std::string at_;
    std::string waves_;
    std::string clock_;
    std::string reset_;
    std::string junit_;
};

const Registered<Compare> compare_entry(50);

}  // namespace
}  // namespace qddc
