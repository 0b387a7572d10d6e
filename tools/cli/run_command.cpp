#include <qddc/chain.h>

#include <nlohmann/json.hpp>

#include "design/bounds.h"
#include "design/text_file.h"
#include "figures/design_figures.h"
#include "figures/run_figures.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_writer.h"
#include "subcommands.h"

namespace qddc {
namespace {

class Run final : public Command {
    Usage usage() override {
        return {
            "run",
            "Simulate the chain on the design's stimulus or on a file",
            {design_.design(),
             design_.set(),
             {"--input", "FILE", "ADC codes, or voltages if it holds floats; - is standard input", &input_},
             {"--input-format", "EXT", "the input's format, such as s16, if not its extension", &input_options_.format},
             {"--analog", "", "take an integer input as a voltage, through the ADC model", &input_options_.analog},
             {"--output", "FILE", "where the samples go; - is standard output", &output_},
             {"--output-format", "EXT", "the output's format, such as cs32, if not its extension", &output_format_},
             {"--mode", "block|cycle", "the model: both give the same results, and block is far faster", &mode_}},
            {"qddc run receiver.toml", "qddc run receiver.toml --input capture.s16 --output baseband.cs32",
             "qddc run receiver.toml --set sink.interval=20 --json"}};
    }

    Mode mode() const {
        if (folded(mode_) == "block") return Mode::block;
        if (folded(mode_) == "cycle") return Mode::cycle;
        throw Error("--mode: " + excerpt(mode_) + " is not known; use block or cycle");
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        const auto source = input_.empty() ? open_stimulus(design) : open_input(design, input_, input_options_);
        std::unique_ptr<SampleWriter> writer;
        if (!output_.empty()) {
            outcome.note_output(output_);
            refuse_overwriting(output_, {input_, design_.path});
            writer = open_output(output_, output_format_, design.output);
        }

        Chain chain("receiver", design, *source, mode(), [&](const Token& token) {
            if (writer) writer->write(token.begin(), token.size());
        });
        const TimingReport timing = run_to_end(chain);
        if (writer) writer->commit();

        outcome.json = run_json(design, timing);
        outcome.text =
            design.name + '\n' + chain_text(design) + '\n' + response_text(design) + timing_text(design, timing);
        for (const auto& some : {design_warnings(design), source->warnings(), timing_warnings(design, timing),
                                 writer ? writer->warnings() : std::vector<Warning>()}) {
            outcome.warnings.insert(outcome.warnings.end(), some.begin(), some.end());
        }
    }

    DesignArguments design_;
    std::string input_;
    InputOptions input_options_;
    std::string output_;
    std::string output_format_;
    std::string mode_ = "block";
};

const Registered<Run> registered(10);

}  // namespace
}  // namespace qddc
