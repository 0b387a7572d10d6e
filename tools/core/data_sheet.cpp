#include "core/data_sheet.h"

#include <fmt/format.h>

#include "blocks/adc/adc.h"
#include "design/chain.h"
#include "design/warnings.h"
#include "figures/cost_figures.h"
#include "figures/design_figures.h"
#include "text/quantity.h"

namespace qddc {
namespace {

std::string contents(const StreamPort& port) {
    return fmt::format("{} frame{} of {}, each value in {} bits", port.frames, port.frames == 1 ? "" : "s",
                       signal_text(port.format), 8 * port.value_bytes());
}

/// Markdown takes indented lines as they are.
std::string verbatim(const std::string& lines) {
    std::string text;
    for (const char c : lines)
        text += (text.empty() || text.back() == '\n' || text.back() == '\r' ? "    " : "") + std::string(1, c);
    return text;
}

std::string ports_table(const Design& design, const VerilogCore& core) {
    const std::string meanings[] = {
        format_hz(design.clock.frequency_hz) + "; everything happens on its rising edge",
        "synchronous and high, for one edge or more",
        fmt::format("{}, coded as `{}`", contents(core.input), name_of(design.adc.coding)),
        "the ADC offers a token",
        "low while the first FIFO is full: an ADC that cannot wait loses its token",
        contents(core.output) + (core.output.format.is_signed ? ", extended with its sign" : ", extended with zeros"),
        "a bit for each byte; low for the frames that a short token lacks",
        "the last FIFO has a token",
        "the sink takes it"};
    std::string text = "| port | direction | bits | meaning |\n|---|---|---|---|\n";
    const std::string* meaning = meanings;
    for (const auto& [name, is_input, bits] : core.ports())
        text += fmt::format("| `{}` | {} | {} | {} |\n", name, is_input ? "in" : "out", bits, *meaning++);
    return text;
}

std::string warnings_section(const Design& design) {
    std::string lines;
    for (const Warning& warning : design_warnings(design))
        lines += fmt::format("  {}: {}\n", warning.code, warning.message);
    return lines.empty() ? "" : "\n## Warnings\n\n" + verbatim(lines);
}

}  // namespace

std::string stream_ports_text(const VerilogCore& core) {
    return report_line("s_axis_tdata", fmt::format("{} bits: {}", core.input.bits(), contents(core.input))) +
           report_line("m_axis_tdata", fmt::format("{} bits: {}", core.output.bits(), contents(core.output)));
}

std::string data_sheet(const Design& design, const VerilogCore& core) {
    const std::uint64_t latency_cycles = unloaded_latency_cycles(design) - design.adc.timing.latency_cycles;
    return fmt::format(R"(# The core `{name}`

It takes {input} at {input_rate}, and gives {output} at {output_rate}.
`{name}.v` has all of it, in Verilog-2005.

{chain}
## Ports

{ports}
A **frame** is one sample of every stream, and a **token** is the frames that move in one cycle. The oldest frame has the
lowest bits. Within it, stream 0 comes first, and I before Q.

## Latency and gain

With nothing in its way, an output is on `m_axis` {latency} cycles after the input that triggers it was on `s_axis`. The
filters' group delay comes on top of that.

{response}
## Cost

These are estimates of what Yosys makes of it, when it flattens the design.

{cost}{warnings}
## Checking it

```sh
sh {name}_bench.sh             # on Icarus Verilog or Verilator; it prints PASS or FAIL
sh {name}_bench.sh --waves     # also writes {name}_bench.vcd
```
)",
                       fmt::arg("name", core.name), fmt::arg("input", signal_text(core.input.format)),
                       fmt::arg("input_rate", format_hz(design.adc.output.rate_hz)),
                       fmt::arg("output", signal_text(design.output)),
                       fmt::arg("output_rate", format_hz(design.output.rate_hz)),
                       fmt::arg("chain", verbatim(chain_text(design))), fmt::arg("ports", ports_table(design, core)),
                       fmt::arg("latency", latency_cycles), fmt::arg("response", verbatim(response_text(design))),
                       fmt::arg("cost", verbatim(cost_text(design))), fmt::arg("warnings", warnings_section(design)));
}

}  // namespace qddc
