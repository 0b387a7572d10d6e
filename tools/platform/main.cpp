#include <fmt/core.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "command/command.h"
#include "command/stream_arguments.h"
#include "design/warnings.h"
#include "platform/soc.h"
#include "text/quantity.h"

namespace qddc {
namespace {

class Platform final : public Command {
    Usage usage() override {
        return {
            "qddc-platform",
            "A small SoC in which firmware drives the receiver as a TLM-2.0 peripheral",
            streams_.among(
                {design_.design(), design_.set()},
                {{"--quantum", "T", "how far the processor may run ahead, up to 1 s; by default 1ms", &quantum_},
                 {"--firmware", "ELF", "an RV32 executable; by default, the capture runs compiled for the host", &elf_},
                 {"--max-instructions", "N", "when to give up on that firmware; by default 200000000",
                  &max_instructions_},
                 {"--free-running", "", "let the input go on while the chain is disabled", &options_.free_running}}),
            {"qddc-platform receiver.toml --input capture.s16 --output baseband.cs32",
             "qddc-platform receiver.toml --firmware find_tone.elf --quantum 100us"}};
    }

    sc_core::sc_time quantum() const {
        try {
            const double seconds = parse_quantity(quantum_, Unit::seconds);
            if (seconds >= 0 && seconds <= 1) return {seconds, sc_core::SC_SEC};
            throw Error(quantum_ + " is out of range; give a time from 0 to 1 s, with its unit, such as 100us");
        } catch (const Error& error) {
            throw Error(std::string("--quantum: ") + error.what());
        }
    }

    void check_options(Outcome& outcome) const {
        if (max_instructions_ < 1) throw Error("--max-instructions: no firmware can run; give 1 or more");
        outcome.note_files({streams_.input, design_.path, elf_}, {streams_.output});
    }

    /// Opened at the first sample, when the firmware has chosen the rate and the shift that some formats record.
    SampleWriter& writer(const Design& designed, const Design& active, const Source& source) {
        if (writer_) return *writer_;
        SampleFormat format = designed.output;
        format.rate_hz = active.output.rate_hz;
        return *(writer_ = streams_.open_writer(active, source, format));
    }

    void run_firmware(const Soc& soc) const {
        const std::string name = elf_.empty() ? "the capture firmware" : elf_;
        const auto fail = [&](const std::string& message) {
            const std::string& text = soc.console.text;
            const std::string last = text.substr(text.size() - std::min<std::size_t>(text.size(), 2000));
            throw Error(last.empty() ? message : message + "\nThe console ends with:\n" + last);
        };
        try {
            sc_core::sc_start();
        } catch (const sc_core::sc_report& report) {
            fail(report.get_msg());
        }
        const auto status = soc.console.exit_status;
        if (!status) fail(name + ": it sleeps, and no interrupt can come; check CONTROL.ENABLE and IRQ_MASK");
        if (*status != 0) fail(fmt::format("{}: it exited with status {}; see what it printed", name, *status));
    }

    static std::vector<Warning> warnings_of(const Design& design, const Peripheral& receiver) {
        std::vector<Warning> warnings = design_warnings(receiver.active_design());
        if (receiver.overruns() > 0) {
            warnings.push_back({"overrun", fmt::format("{} outputs were lost at the data FIFO; the firmware must take "
                                                       "them sooner, or have a larger ring or a shorter --quantum",
                                                       receiver.overruns())});
        }
        if (receiver.dropped_in_chain() > 0) {
            warnings.push_back(
                {"dropped-samples", "the chain itself is too slow, and dropped samples; qddc run shows where"});
        }
        if (design.sink.interval > 1 || design.sink.pause_cycles > 0 || design.sink.ready_probability < 1) {
            warnings.push_back({"sink-ignored", "[sink] has no effect here: the peripheral is always ready"});
        }
        return warnings;
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        check_options(outcome);
        tlm::tlm_global_quantum::instance().set(quantum());
        const auto source = streams_.open_source(design);

        std::optional<Soc> soc;
        const auto output = [&]() -> SampleWriter& { return writer(design, soc->receiver.active_design(), *source); };
        const SampleHandler record = [&](const Iq* samples, std::size_t count) { output().write(samples, count); };
        soc.emplace("soc", design, *source, Firmware{elf_, static_cast<std::uint64_t>(max_instructions_)}, options_,
                    streams_.output.empty() ? nullptr : record);
        run_firmware(*soc);

        const auto instructions = soc->processor->instructions();
        const double seconds = sc_core::sc_time_stamp().to_seconds();
        outcome.json = {{"samples_out", soc->recorder.samples()},
                        {"overruns", soc->receiver.overruns()},
                        {"interrupts", soc->processor->interrupts()},
                        {"instructions", instructions ? Json(*instructions) : Json()},
                        {"simulated_time_s", seconds},
                        {"console", soc->console.text}};
        outcome.text =
            soc->console.text +
            fmt::format("{} samples recorded, {} overruns, {} interrupts{} in {} of simulated time\n",
                        soc->recorder.samples(), soc->receiver.overruns(), soc->processor->interrupts(),
                        instructions ? fmt::format(", {} instructions", *instructions) : "", format_seconds(seconds));
        for (const auto& some : {warnings_of(design, soc->receiver), source->warnings(),
                                 streams_.output.empty() ? std::vector<Warning>() : output().warnings()}) {
            outcome.warnings.insert(outcome.warnings.end(), some.begin(), some.end());
        }
        if (streams_.output.empty()) return;
        if (soc->receiver.retunes() > 0) output().forget_centre();
        output().commit();
    }

    DesignArguments design_;
    StreamArguments streams_;
    std::string quantum_ = "1ms";
    std::string elf_;
    PeripheralOptions options_;
    std::int64_t max_instructions_ = 200'000'000;
    std::unique_ptr<SampleWriter> writer_;
};

}  // namespace
}  // namespace qddc

int sc_main(int argc, char** argv) {
    sc_core::sc_report_handler::set_actions(sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
    qddc::Platform platform;
    return qddc::run_program(argc, argv, platform);
}

// SystemC's own main() would print a banner.
int main(int argc, char** argv) {
    setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
    return sc_core::sc_elab_and_sim(argc, argv);
}
