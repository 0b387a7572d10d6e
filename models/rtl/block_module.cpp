#include "rtl/block_module.h"

#include <fmt/args.h>
#include <fmt/format.h>

#include "rtl/verilog_text.h"

namespace qddc {
namespace {

/// The declarations and statements of the module itself, or of each of its datapaths.
struct Scope {
    int depth;
    std::string wires{};
    std::string body{};
    std::string section{};

    void declare(int bits, const std::string& name) {
        wires += lines_of("wire " + range_text(bits) + name + ';', depth);
    }
    void add(const std::string& statement) { body += lines_of(statement, depth); }
    void assign(const std::string& to, const std::string& from) { add("assign " + to + " = " + from + ';'); }

    void start(const std::string& name) {
        if (name != section) body += '\n' + lines_of("// " + name, depth);
        section = name;
    }
};

std::string table_module(const std::string& name, const Rom& rom, int bits) {
    const std::size_t rows = rom.columns[0].size();
    std::string text = fmt::format(R"(
// A table of constants, which gives a row one edge after its address.
module {} (
    input clk, enable,
    input {}address,
    output reg {}out
);
    (* rom_style = "block" *) reg {}rows[0:{}];
    always @(posedge clk) if (enable) out <= rows[address];

)",
                                   name, range_text(ceil_log2(rows)), range_text(bits), range_text(bits), rows - 1);
    // Yosys takes time that grows with the square of a block's length, so each row has its own.
    for (std::size_t row = 0; row < rows; ++row) {
        Texts cells;
        for (std::size_t k = 0; k < rom.columns.size(); ++k)
            cells.push_back(constant_text(rom.columns[k][row], rom.shapes[k].bits));
        text += fmt::format("    initial rows[{}] = {};\n", row, concatenation(cells));
    }
    return text + "endmodule\n";
}

class BlockPrinter {
public:
    BlockPrinter(const std::string& core, const Netlist& net, std::size_t number, const Stage& stage,
                 std::set<std::string>& used)
        : core_(core),
          net_(net),
          number_(number),
          stage_(stage),
          block_(net.blocks[number]),
          schedule_(block_.schedule),
          input_(number == 0 ? net.codes : net.blocks[number - 1].token),
          in_(net, input_),
          out_(net, block_.token),
          used_(used),
          has_paths_(schedule_.datapaths > 1) {}

    std::string text() {
        add_handshake();
        add_inputs();
        for (const Part& part : net_.parts) {
            if (part.block == number_ && part.role != Part::Role::given && net_.live_bits(part).size() > 0)
                add_part(part);
        }
        add_results();
        add_unused(shared_, false);
        if (has_paths_) add_unused(path_, true);

        const Figures figures = stage_.figures();
        std::string text = '\n' + lines_of(fmt::format("// The block {} and its FIFO. {}: {}.", block_.name,
                                                       figures.title, fmt::join(figures.phrases, ", ")),
                                           0);
        text += fmt::format(R"(module {}_block_{} (
    input clk, rst,
    input [{}:0] s_token,
    input s_valid,
    output s_ready,
    output [{}:0] m_token,
    output m_valid,
    input m_ready
);
)",
                            core_, block_.name, in_.bits() - 1, out_.bits() - 1);
        text += shared_.wires + shared_.body;
        if (has_paths_) {
            text += fmt::format(R"(
    // Each datapath serves {} of the {} streams.
    genvar path;
    generate
        for (path = 0; path < {}; path = path + 1) begin : datapath
{}{}        end
    endgenerate
)",
                                schedule_.turns, schedule_.streams, schedule_.datapaths, path_.wires, path_.body);
        }
        return text + "endmodule\n" + tables_;
    }

private:
    bool is_in_path(int wire) const { return has_paths_ && net_.wires[wire].per_stream; }
    Scope& datapath() { return has_paths_ ? path_ : shared_; }
    Scope& scope_of(int wire) { return is_in_path(wire) ? path_ : shared_; }

    const std::string& declared(int wire) {
        const NetlistWire& facts = net_.wires[wire];
        scope_of(wire).declare(facts.bits, facts.name);
        is_read_[wire].resize(facts.bits);
        return facts.name;
    }

    /// A wire that cannot affect the ports is left out, and 0 stands in for it.
    std::string read(const Value& value, int bits) {
        if (!value.is_constant() && net_.wires[value.wire].live.size() == 0) return constant_text(0, bits);
        return value_text(value, bits, [&](BitSpan span) {
            const NetlistWire& wire = net_.wires[value.wire];
            std::vector<bool>& is_read = is_read_[value.wire];
            is_read.resize(wire.bits);
            std::fill(is_read.begin() + span.low, is_read.begin() + span.high, true);
            return slice_text(wire.name, wire.bits, span);
        });
    }

    std::string library(const std::string& module) {
        used_.insert(module);
        return core_ + '_' + module;
    }

    void add_handshake() {
        shared_.declare(1, "result_ready");
        shared_.start("control");
        const std::string& advance = declared(schedule_.advance.wire);
        const std::string& offered = declared(block_.offered.wire);
        if (number_ == 0) {
            shared_.assign(advance, "1'd1");
            shared_.assign(offered, "s_valid");
            return shared_.assign("s_ready", "result_ready");
        }
        const BlockTiming& timing = stage_.timing;
        shared_.add(instance_text(library("handshake"),
                                  {{"INTERVAL", std::to_string(timing.initiation_interval)},
                                   {"DROP", timing.when_full == WhenFull::drop ? "1" : "0"}},
                                  "handshake",
                                  {{"clk", "clk"},
                                   {"rst", "rst"},
                                   {"in_valid", "s_valid"},
                                   {"in_ready", "s_ready"},
                                   {"result_valid", read(block_.result_valid, 1)},
                                   {"result_ready", "result_ready"},
                                   {"busy", read(schedule_.busy, 1)},
                                   {"offered", offered},
                                   {"advance", advance}}));
    }

    /// Some bits of the stream that has `turn` on a datapath, in a word that has `stream_bits` for each stream.
    std::string of_turn(const char* word, int stream_bits, int turn, int place, int bits, bool is_each_paths) const {
        const int low = turn * stream_bits + place;
        if (!is_each_paths) return fmt::format("{}[{}:{}]", word, low + bits - 1, low);
        return fmt::format("{}[{}*path+{}+:{}]", word, schedule_.turns * stream_bits, low, bits);
    }

    /// The last datapath may have turns for which there is no stream.
    int spare_streams() const { return schedule_.datapaths * schedule_.turns - schedule_.streams; }

    void add_inputs() {
        if (!block_.input_count.is_constant())
            shared_.assign(declared(block_.input_count.wire),
                           fmt::format("s_token[{}:{}]", in_.bits() - 1, in_.data_bits()));
        if (has_paths_) {
            path_.start("in");
            path_.assign(declared(schedule_.path.wire), fmt::format("path[{}:0]", schedule_.path.bits - 1));
        }
        if (in_.data_bits() + in_.count_bits == 0) unused_.emplace_back("s_token");
        const int spare_bits = in_.streams > 1 ? spare_streams() * in_.stream_bits : 0;
        if (spare_bits > 0) {
            shared_.declare(in_.data_bits() + spare_bits, "streams");
            shared_.assign("streams", fmt::format("{{{}'d0, s_token[{}:0]}}", spare_bits, in_.data_bits() - 1));
        }
        datapath().start("in");
        for (std::size_t turn = 0; turn < block_.inputs.size(); ++turn) {
            for (std::size_t k = 0; k < input_.wires.size(); ++k) {
                const NetlistWire& stored = net_.wires[input_.wires[k]];
                if (stored.live.size() == 0) continue;
                const std::string bits =
                    of_turn(spare_bits > 0 ? "streams" : "s_token", in_.stream_bits, static_cast<int>(turn),
                            in_.place(input_.wires[k]), stored.live.size(), has_paths_ && in_.streams > 1);
                datapath().assign(declared(block_.inputs[turn][k].wire),
                                  value_text({0, 0, stored.live.size(), stored.live.low}, stored.bits,
                                             [&](BitSpan) { return bits; }));
            }
        }
    }

    void add_results() {
        const int spare_bits = spare_streams() * out_.stream_bits;
        const int all_bits = out_.data_bits() + spare_bits;
        Texts token;
        if (all_bits > 0) {
            shared_.wires += lines_of(fmt::format("wire [{}:0] results;", all_bits - 1), 1);
            token.push_back(slice_text("results", all_bits, {0, out_.data_bits()}));
            if (spare_bits > 0) unused_.push_back(slice_text("results", all_bits, {out_.data_bits(), all_bits}));
        }
        datapath().start("out");
        for (int turn = 0; turn < schedule_.turns && all_bits > 0; ++turn) {
            Texts pieces;
            for (std::size_t k = 0; k < block_.token.wires.size(); ++k) {
                const BitSpan live = net_.wires[block_.token.wires[k]].live;
                if (live.size() > 0) pieces.push_back(read(block_.results[turn][k].shifted(live.low), live.size()));
            }
            datapath().assign(of_turn("results", out_.stream_bits, turn, 0, out_.stream_bits, has_paths_),
                              concatenation(pieces));
        }
        if (out_.count_bits > 0) token.push_back(read(block_.result_count, out_.count_bits));
        if (token.empty()) token.emplace_back("1'd0");
        shared_.start("out");
        shared_.add(instance_text(library("fifo"),
                                  {{"WIDTH", std::to_string(out_.bits())},
                                   {"DEPTH", std::to_string(block_.fifo_depth)},
                                   {"IN_MEMORY", block_.fifo_depth > most_words_in_logic ? "1" : "0"}},
                                  "fifo",
                                  {{"clk", "clk"},
                                   {"rst", "rst"},
                                   {"in_valid", read(block_.result_valid, 1)},
                                   {"in_ready", "result_ready"},
                                   {"in", concatenation(token)},
                                   {"out_valid", "m_valid"},
                                   {"out_ready", "m_ready"},
                                   {"out", "m_token"}}));
    }

    void add_part(const Part& part) {
        Scope& scope = scope_of(part.outputs[0].second);
        scope.start(net_.sections[part.section]);
        Connections ports;
        if (part.is_clocked) ports.emplace_back("clk", "clk");
        if (part.is_reset) ports.emplace_back("rst", "rst");
        for (const PartInput& input : part.inputs) {
            Texts pieces;
            for (const Value& value : input.values) pieces.push_back(read(value, input.bits));
            ports.emplace_back(input.name, concatenation(pieces));
        }
        if (part.role == Part::Role::gate) {
            fmt::dynamic_format_arg_store<fmt::format_context> operands;
            for (const auto& port : ports) operands.push_back(port.second);
            return scope.assign(declared(part.outputs[0].second), fmt::vformat(part.text, operands));
        }
        for (const auto& [port, wire] : part.outputs) ports.emplace_back(port, declared(wire));
        Connections parameters(part.parameters.begin(), part.parameters.end());
        if (part.is_told_what_is_live) {
            parameters.emplace_back("LOW", std::to_string(net_.live_bits(part).low));
            parameters.emplace_back("HIGH", std::to_string(net_.live_bits(part).high));
        }
        const NetlistWire& first = net_.wires[part.outputs[0].second];
        scope.add(
            instance_text(part.rom ? table(*part.rom, first.bits) : library(part.text), parameters, first.name, ports));
    }

    std::string table(const Rom& rom, int bits) {
        const auto [entry, is_new] =
            table_names_.emplace(&rom, fmt::format("{}_table{}_{}", core_, table_names_.size(), block_.name));
        if (is_new) tables_ += table_module(entry->second, rom, bits);
        return entry->second;
    }

    /// Lint tools pass over a signal with "unused" in its name, and count what goes into it as read.
    void add_unused(Scope& scope, bool of_paths) {
        Texts bits = of_paths ? Texts{} : unused_;
        for (const auto& [number, is_read] : is_read_) {
            if (is_in_path(number) != of_paths) continue;
            const NetlistWire& wire = net_.wires[number];
            for (int low = 0, high = 0; low < wire.bits; low = high + 1) {
                for (high = low; high < wire.bits && !is_read[high];) ++high;
                if (high > low) bits.push_back(slice_text(wire.name, wire.bits, {low, high}));
            }
        }
        if (bits.empty()) return;
        scope.start("bits that nothing needs");
        scope.add(fmt::format("wire {}unused = &{{1'd0, {}}};", of_paths ? "path_" : "", fmt::join(bits, ", ")));
    }

    const std::string& core_;
    const Netlist& net_;
    std::size_t number_;
    const Stage& stage_;
    const BlockWires& block_;
    const Schedule& schedule_;
    const TokenWires& input_;
    TokenLayout in_;
    TokenLayout out_;
    std::set<std::string>& used_;
    bool has_paths_;

    Scope shared_{1};
    Scope path_{3};
    std::map<int, std::vector<bool>> is_read_;
    Texts unused_;
    std::map<const Rom*, std::string> table_names_;
    std::string tables_;
};

}  // namespace

std::string block_module(const std::string& core, const Netlist& net, std::size_t number, const Stage& stage,
                         std::set<std::string>& used) {
    return BlockPrinter(core, net, number, stage, used).text();
}

}  // namespace qddc
