#include "rtl/verilog_text.h"

#include <fmt/format.h>

namespace qddc {
namespace {

constexpr std::size_t line_width = 120;

std::string connections_text(const Connections& connections) {
    Texts texts;
    for (const auto& [name, expression] : connections) texts.push_back(fmt::format(".{}({})", name, expression));
    return fmt::format("({})", fmt::join(texts, ", "));
}

}  // namespace

std::string range_text(int bits) {
    return bits == 1 ? "" : fmt::format("[{}:0] ", bits - 1);
}

std::string slice_text(const std::string& name, int width, BitSpan bits) {
    if (bits.size() == width) return name;
    if (bits.size() == 1) return fmt::format("{}[{}]", name, bits.low);
    return fmt::format("{}[{}:{}]", name, bits.high - 1, bits.low);
}

std::string constant_text(std::int64_t constant, int bits) {
    if (bits < 64) constant = Value::of(constant).cut(bits, constant < 0).constant;
    if (constant >= 0) return fmt::format("{}'d{}", bits, constant);
    return fmt::format("-{}'d{}", bits, -static_cast<std::uint64_t>(constant));
}

std::string concatenation(const Texts& pieces) {
    return pieces.size() == 1 ? pieces[0] : fmt::format("{{{}}}", fmt::join(pieces.rbegin(), pieces.rend(), ", "));
}

std::string instance_text(const std::string& module, const Connections& parameters, const std::string& name,
                          const Connections& ports) {
    return fmt::format("{} {}u_{} {};", module, parameters.empty() ? "" : '#' + connections_text(parameters) + ' ',
                       name, connections_text(ports));
}

std::string lines_of(const std::string& statement, int depth) {
    const bool is_comment = statement.rfind("//", 0) == 0;
    const std::string indent(4 * static_cast<std::size_t>(depth), ' ');
    std::string text;
    std::string start = indent;
    std::string_view rest = statement;
    while (start.size() + rest.size() > line_width) {
        // A line of a comment never starts with a word of the design's, which a tool might take for a directive.
        std::size_t end = rest.rfind(is_comment ? " " : ", .", line_width - start.size() - 1);
        if (end == std::string_view::npos) end = rest.rfind(", ", line_width - start.size() - 1);
        if (end == std::string_view::npos) end = rest.find(", ");
        if (end == std::string_view::npos) break;
        end += rest[end] == ',' ? 1 : 0;
        text.append(start).append(rest.substr(0, end)) += '\n';
        rest.remove_prefix(end + 1);
        start = indent + (is_comment ? "// ... " : "    ");
    }
    return text.append(start).append(rest) + '\n';
}

std::string value_text(const Value& value, int bits, const std::function<std::string(BitSpan)>& slice) {
    if (value.is_constant() || value.zeros >= bits) return constant_text(value.constant, bits);
    Texts pieces;
    if (value.zeros > 0) pieces.push_back(constant_text(0, value.zeros));
    const int end = value.low + std::min(value.bits, bits - value.zeros);
    pieces.push_back(slice({value.low, end}));
    if (const int more = bits - value.top(); more > 0 && !value.is_signed) {
        pieces.push_back(constant_text(0, more));
    } else if (more > 0) {
        const std::string sign = slice({end - 1, end});
        pieces.push_back(more == 1 ? sign : fmt::format("{{{}{{{}}}}}", more, sign));
    }
    return concatenation(pieces);
}

TokenLayout::TokenLayout(const Netlist& net, const TokenWires& token)
    : count_bits(token.flow.varies() ? token.flow.count.top() : 0), streams(token.streams) {
    for (const int wire : token.wires) {
        places_[wire] = stream_bits;
        stream_bits += net.wires[wire].live.size();
    }
}

}  // namespace qddc
