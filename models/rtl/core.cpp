#include "rtl/core.h"

#include <fmt/format.h>

#include "design/hardware.h"
#include "rtl/block_module.h"
#include "rtl/sources.h"
#include "rtl/verilog_text.h"

namespace qddc {
namespace {

/// Calls `visit` with the frame, the stream, the rail and the lowest bit of each value on a port.
template <class Visit>
void each_value(const StreamPort& port, Visit visit) {
    const int rails = port.format.channels();
    for (int k = 0; k < port.frames * port.format.values(); ++k)
        visit(k / port.format.values(), k / rails % port.format.streams, k % rails, 8 * port.value_bytes() * k);
}

std::string assignment(const std::string& to, const std::string& from) {
    return lines_of("assign " + to + " = " + from + ';', 1);
}

/// Takes the bits that matter out of s_axis_tdata.
std::string input_text(const VerilogCore& core, const Netlist& net) {
    const TokenLayout layout(net, net.codes);
    const StreamPort& port = core.input;
    std::string text = fmt::format("    wire [{}:0] codes;\n", layout.bits() - 1);
    if (layout.data_bits() == 0) text += assignment("codes", "1'd0");
    each_value(port, [&](int frame, int stream, int rail, int low) {
        const int wire = net.codes.flow.rails[rail][frame].wire;
        const BitSpan live = net.wires[wire].live;
        const int place = stream * layout.stream_bits + layout.place(wire);
        if (live.size() == 0) return;
        text += assignment(slice_text("codes", layout.bits(), {place, place + live.size()}),
                           slice_text("s_axis_tdata", port.bits(), {low + live.low, low + live.high}));
    });
    return text + (layout.data_bits() < port.bits() ? "    wire unused = &{1'd0, s_axis_tdata};\n" : "");
}

/// Extends the values of the last block's token to whole bytes.
std::string output_text(const VerilogCore& core, const Netlist& net) {
    const BlockWires& last = net.blocks.back();
    const TokenLayout layout(net, last.token);
    const StreamPort& port = core.output;
    const std::string token = "from_" + last.name + "_token";
    std::string text;
    each_value(port, [&](int frame, int stream, int rail, int low) {
        const Value& value = last.token.flow.rails[rail][frame];
        const int bits = 8 * port.value_bytes();
        text += assignment(
            slice_text("m_axis_tdata", port.bits(), {low, low + bits}), value_text(value, bits, [&](BitSpan span) {
                const int place =
                    stream * layout.stream_bits + layout.place(value.wire) - net.wires[value.wire].live.low;
                return slice_text(token, layout.bits(), {place + span.low, place + span.high});
            }));
    });
    const std::string count = slice_text(token, layout.bits(), {layout.data_bits(), layout.bits()});
    Texts keeps;
    for (int frame = 0; frame < port.frames; ++frame) {
        const bool may_lack = frame > 0 && layout.count_bits > 0;
        keeps.push_back(fmt::format("{{{}{{{}}}}}", port.frame_bytes(),
                                    may_lack ? count + " >= " + constant_text(frame + 1, layout.count_bits) : "1'd1"));
    }
    text += assignment("m_axis_tkeep", concatenation(keeps));
    const bool reads_all = port.format.is_signed && layout.data_bits() > 0;
    return text + (reads_all ? "" : "    wire token_unused = &{1'd0, " + token + "};\n");
}

std::string top_module(const VerilogCore& core, const Netlist& net) {
    Texts ports;
    for (const auto& [name, is_input, bits] : core.ports()) {
        const bool is_bus = bits > 1 || std::string_view(name) == "m_axis_tkeep";
        ports.push_back(fmt::format("    {} {}{}", is_input ? "input" : "output",
                                    is_bus ? fmt::format("[{}:0] ", bits - 1) : "", name));
    }
    std::string text =
        fmt::format("module {} (\n{}\n);\n{}", core.name, fmt::join(ports, ",\n"), input_text(core, net));
    Texts before = {"codes", "s_axis_tvalid", "s_axis_tready"};
    for (const BlockWires& block : net.blocks) {
        const std::string from = "from_" + block.name;
        const bool is_last = &block == &net.blocks.back();
        const Texts after = {from + "_token", is_last ? "m_axis_tvalid" : from + "_valid",
                             is_last ? "m_axis_tready" : from + "_ready"};
        text += fmt::format("\n    wire [{}:0] {};\n", TokenLayout(net, block.token).bits() - 1, after[0]);
        if (!is_last) text += fmt::format("    wire {}, {};\n", after[1], after[2]);
        text += lines_of(instance_text(core.name + "_block_" + block.name, {}, block.name,
                                       {{"clk", "clk"},
                                        {"rst", "rst"},
                                        {"s_token", before[0]},
                                        {"s_valid", before[1]},
                                        {"s_ready", before[2]},
                                        {"m_token", after[0]},
                                        {"m_valid", after[1]},
                                        {"m_ready", after[2]}}),
                         1);
        before = after;
    }
    return text + '\n' + output_text(core, net) + "endmodule\n";
}

Netlist named_netlist(const Design& design) {
    try {
        return netlist_of(design, true);
    } catch (const Error& error) {
        throw Error(design.name + ": " + error.what());
    }
}

}  // namespace

std::vector<CorePort> VerilogCore::ports() const {
    return {{"clk", true, 1},
            {"rst", true, 1},
            {"s_axis_tdata", true, input.bits()},
            {"s_axis_tvalid", true, 1},
            {"s_axis_tready", false, 1},
            {"m_axis_tdata", false, output.bits()},
            {"m_axis_tkeep", false, output.bytes()},
            {"m_axis_tvalid", false, 1},
            {"m_axis_tready", true, 1}};
}

VerilogCore verilog_core(const Design& design, const std::string& name) {
    const Netlist net = named_netlist(design);
    SampleFormat codes = design.adc.output;
    codes.bits = design.adc.code_bits();
    codes.is_signed = design.adc.has_signed_codes();
    VerilogCore core{name, {codes, design.clock.lanes}, {design.output, net.blocks.back().token.flow.frames()}};

    core.text = fmt::format(R"(// Written by qddc rtl. The data sheet, {}.md, gives the ports, formats and timing.
// The top module comes first, then a module for each block, and then the parts that those are made of.
// A wire whose name ends in _d2 is that wire two advances of its block later.

)",
                            name);
    core.text += top_module(core, net);
    std::set<std::string> used;
    for (std::size_t k = 0; k < net.blocks.size(); ++k)
        core.text += block_module(name, net, k, *design.stages[k], used);
    core.text += library_modules(name, std::move(used));
    return core;
}

}  // namespace qddc
