// Runs whole chains: in both modes, from each kind of source, and of designs that were changed by hand.
#include <qddc/chain.h>

#include <functional>
#include <list>

#include "transcript.h"

namespace {

/// A source of the user's own, which overrides all that it can.
class Ramp final : public qddc::Source {
public:
    std::size_t read(std::int64_t* codes, std::size_t samples) override {
        std::size_t count = 0;
        for (; count < samples && given_ < *length(); ++count) codes[count] = given_++ * 37 % 4096;
        return count;
    }
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const qddc::AdcDesign& adc) override {
        return Source::read_narrow(codes, samples, adc);
    }
    std::optional<std::uint64_t> length() const override { return 3000; }
    std::optional<std::uint64_t> clipped_samples() const override { return Source::clipped_samples(); }
    std::optional<double> centre_hz() const override { return 433.92e6; }
    std::vector<qddc::Warning> warnings() const override { return {{"ramp", "this is only a ramp"}}; }

private:
    std::uint64_t given_ = 0;
};

void show_timing(const qddc::TimingReport& timing) {
    SHOW(timing.samples_in, timing.cycles, timing.samples_out(), timing.dropped_total());
    const qddc::Latency latency = timing.latency().value();
    const std::map<std::uint64_t, std::uint64_t>& histogram = timing.outputs_by_latency;
    SHOW(latency.min_cycles, latency.mean_cycles, latency.max_cycles, histogram.size());
    for (const qddc::BlockReport& block : timing.blocks) {
        SHOW(block.name, block.stall_cycles, block.dropped, block.fifo_peak);
    }
}

/// A chain with the design's own sink.
struct Receiver {
    Receiver(const std::string& name, const qddc::Design& design, std::unique_ptr<qddc::Source> input, qddc::Mode mode)
        : source(std::move(input)), chain(name.c_str(), design, *source, mode, [this](const qddc::Token& token) {
              for (const qddc::Iq sample : token) output.add(sample);
          }) {}

    void show_results() const {
        std::cout << '\n';
        SHOW(chain.name(), chain.finished(), output, source->length(), source->clipped_samples(), source->centre_hz());
        for (const qddc::Warning& warning : source->warnings()) SHOW(warning.code, warning.message.empty());
        show_timing(chain.timing());
    }

    std::unique_ptr<qddc::Source> source;
    Digest output;
    qddc::Chain chain;
};

/// A sink of the user's own, which reads in every seventh cycle.
struct SlowSink : sc_core::sc_module {
    sc_core::sc_in<bool> clock{"clock"};
    sc_core::sc_fifo_in<qddc::Token> in{"in"};
    Digest output;
    int cycles = 0;

    SC_CTOR(SlowSink) {
        SC_METHOD(on_edge);
        sensitive << clock.pos();
        dont_initialize();
    }

    void on_edge() {
        qddc::Token token;
        if (cycles++ % 7 == 0 && in.nb_read(token)) output.add(token[0]);
    }
};

/// Changes that leave a design's fields in agreement with each other.
const std::pair<std::string, std::function<void(qddc::Design&)>> edits[] = {
    {"as_read", [](qddc::Design&) {}},
    {"other_stimulus",
     [](qddc::Design& design) {
         design.stimulus = {4000, 3, {{21.1e6, -3, 90}}};
         design.adc.impairments = {};
         design.adc.impairments.cores = {{1, 0, 0}, {-1, 0.01, 1e-12}};
     }},
    {"other_timing",
     [](qddc::Design& design) {
         design.mixer->timing.latency_cycles = 9;
         design.cic->timing = {2, 1, 1, qddc::WhenFull::drop};
         design.fir->timing.fifo_depth = 2;
         design.sink = {9, 1, 0, 1.0};
     }},
    {"other_arithmetic",
     [](qddc::Design& design) {
         design.mixer->start_phase = 11;
         design.mixer->oscillator->phase_step += 1000;
         design.cic->offset = 1;
         design.cic->output_steps.back().rounding = qddc::Rounding::half_odd;
         design.fir->coefficients.front() = 0;
     }},
    {"without_fir",
     [](qddc::Design& design) {
         design.fir.reset();
         design.output = design.cic->output;
     }},
    {"borrowed_fir",
     [](qddc::Design& design) {
         const qddc::Design lender = qddc::changed_design(design, {"fir.coefficients=[1, 2, 1]"});
         design = qddc::changed_design(design, {"fir="});
         design.fir = lender.fir;
         design.output = lender.output;
     }},
};

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
    const qddc::Design design = qddc::load_design("every_table.toml");
    std::list<Receiver> receivers;
    for (const auto& [name, edit] : edits) {
        qddc::Design edited = design;
        edit(edited);
        receivers.emplace_back(name + "_block", edited, qddc::open_stimulus(edited), qddc::Mode::block);
        receivers.emplace_back(name + "_cycle", edited, qddc::open_stimulus(edited), qddc::Mode::cycle);
    }
    qddc::InputOptions options;
    options.format = "csv";
    options.column = "level";
    options.analog = true;
    receivers.emplace_back("own_source", design, std::make_unique<Ramp>(), qddc::Mode::block);
    receivers.emplace_back("codes", design, qddc::open_codes(design, std::vector<std::int64_t>(500, 3000)),
                           qddc::Mode::block);
    receivers.emplace_back("file", design, qddc::open_input(design, "codes.txt"), qddc::Mode::block);
    receivers.emplace_back("column", design, qddc::open_input(design, "levels.dat", options), qddc::Mode::block);

    const auto source = qddc::open_stimulus(design);
    qddc::Chain chain("own_sink", design, *source, qddc::Mode::cycle);
    SlowSink sink("sink");
    sink.clock(chain.clock());
    sink.in(chain.output());
    sc_core::sc_trace_file* waves = sc_core::sc_create_vcd_trace_file("chain");
    chain.trace(waves);

    sc_core::sc_report_handler::set_actions(sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
    show_timing(qddc::run_to_end(chain));
    sc_core::sc_close_vcd_trace_file(waves);
    SHOW(sink.output);
    for (const Receiver& receiver : receivers) receiver.show_results();
    return 0;
}
