#include <fmt/format.h>
#include <qddc/source.h>

#include <nlohmann/json.hpp>

#include "core/bench_trace.h"
#include "core/data_sheet.h"
#include "core/staged_folder.h"
#include "design/chain.h"
#include "design/warnings.h"
#include "figures/cost_figures.h"
#include "figures/design_figures.h"
#include "rtl/sources.h"
#include "subcommands.h"
#include "verify/vectors/vector_set.h"

namespace qddc {
namespace {

using Codes = std::vector<std::int64_t>;

/// More than any trace has room for.
std::size_t most_frames(const Design& design) {
    return std::min(most_trace_cycles * design.clock.lanes, most_trace_bytes / 2 / design.adc.output.values());
}

Codes codes_of(const Design& design, Source& source) {
    constexpr std::size_t frames_a_read = 1024;
    const auto frame_values = static_cast<std::size_t>(design.adc.output.values());
    Codes codes;
    for (std::size_t frames = 1; frames > 0 && codes.size() < most_frames(design) * frame_values;) {
        const std::size_t start = codes.size();
        codes.resize(start + frames_a_read * frame_values);
        frames = source.read(&codes[start], frames_a_read);
        codes.resize(start + frames * frame_values);
    }
    return codes;
}

Json port_json(const StreamPort& port) {
    return {{"frames", port.frames},    {"streams", port.format.streams},  {"complex", port.format.complex},
            {"bits", port.format.bits}, {"signed", port.format.is_signed}, {"value_bytes", port.value_bytes()}};
}

class Rtl final : public Command {
    Usage usage() override {
        return {"rtl",
                "Write a design as Verilog, with a bench that checks it against the model and a data sheet",
                {design_.design(),
                 design_.set(),
                 {"--output", "DIR", "the folder for the files; it is made if need be", &folder_, true},
                 {"--name", "NAME", "of the top module, and the start of all other names; default ddc", &name_},
                 {"--input", "FILE", "samples for the bench, instead of a vector set", &input_},
                 {"--input-format", "EXT", "their format, such as s16, if not the extension", &options_.format}},
                {"qddc rtl receiver.toml --output core",
                 "qddc rtl receiver.toml --set clock.lanes=4 --output core --name wide_ddc"}};
    }

    void run(Outcome& outcome) override {
        check_core_name(name_, "--name");
        if (folder_.empty() || folder_ == "-") throw Error("--output: a core is several files; name a folder");
        const Design design = design_.load();
        const std::vector<std::string> inputs = files_of(design, {input_});
        outcome.note_files(inputs, {});
        outcome.warnings = design_warnings(design);
        const VerilogCore core = verilog_core(design, name_);

        std::optional<VectorSet> set;
        if (input_.empty()) set.emplace(make_vector_set(design));
        const BenchTrace trace =
            record_bench(design, core, set ? set->codes.read(0, most_frames(design)) : read_input(design, outcome));
        const std::string sheet = data_sheet(design, core);

        StagedFolder folder(folder_);
        folder.write(name_ + ".v", core.text);
        folder.write(name_ + ".md", sheet);
        folder.write(name_ + "_bench.v", bench_verilog(core, trace.cycles));
        folder.write(name_ + "_bench.txt", trace.text);
        folder.write(name_ + "_bench.sh", bench_script(core), true);
        if (set) write_vector_set(design, *set, folder.path() / (name_ + "_vectors"));
        report(design, core, trace, folder.commit(inputs), outcome);
    }

    Codes read_input(const Design& design, Outcome& outcome) const {
        const auto source = open_input(design, input_, options_);
        Codes codes = codes_of(design, *source);
        const std::size_t frames = codes.size() / design.adc.output.values();
        if (chain_triggers(design).among(frames) == 0) {
            throw Error(
                fmt::format("{}: its {} samples give no output, so the bench would check nothing; give {} or more",
                            input_, frames, chain_triggers(design).trigger(0) + 1));
        }
        for (Warning& warning : source->warnings()) outcome.warnings.push_back(std::move(warning));
        return codes;
    }

    void report(const Design& design, const VerilogCore& core, const BenchTrace& trace,
                const std::vector<std::string>& files, Outcome& outcome) const {
        outcome.json = {{"name", name_},
                        {"files", files},
                        {"ports", Json::object()},
                        {"input", port_json(core.input)},
                        {"output", port_json(core.output)},
                        {"bench",
                         {{"cycles", trace.cycles},
                          {"output_tokens", trace.outputs},
                          {"refused_cycles", trace.refused},
                          {"dropped", trace.dropped}}},
                        {"cost", cost_json(design)}};
        for (const CorePort& port : core.ports()) outcome.json["ports"][port.name] = port.bits;
        const std::string start = std::filesystem::path(folder_) / name_;
        outcome.text = fmt::format("{}.v: the module {}\n\n{}\n{}\n{}{}", start, name_, stream_ports_text(core),
                                   cost_text(design), report_line("data sheet", start + ".md"),
                                   report_line("bench", fmt::format("{}_bench.sh, {} cycles", start, trace.cycles)));
        if (trace.is_cut_short) {
            outcome.warnings.push_back(
                {"bench-cut-short",
                 fmt::format("the bench stops at its limit, after {} input samples and {} output tokens; "
                             "simulate the rest of the input in a bench of your own, and use `compare`",
                             trace.frames, trace.outputs)});
        }
        if (trace.dropped == 0) return;
        outcome.warnings.push_back(
            {"bench-drops",
             fmt::format("blocks with when_full = \"drop\" lose {} samples in the bench's last run; it checks "
                         "that they do, but `compare` knows nothing of such losses",
                         trace.dropped)});
    }

    DesignArguments design_;
    std::string folder_;
    std::string name_ = "ddc";
    std::string input_;
    InputOptions options_;
};

const Registered<Rtl> rtl_entry(35);

}  // namespace
}  // namespace qddc
