#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "rtl/core.h"

namespace qddc {
namespace {

constexpr std::size_t most_characters = 64;

/// Those of SystemVerilog, as which many tools read Verilog, and those that Icarus adds.
constexpr std::string_view keywords =
    " accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind "
    "bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos "
    "config const constraint context continue cover covergroup coverpoint cross deassign default defparam design "
    "disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup "
    "endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask "
    "enum event eventually expect export extends extern final first_match for force foreach forever fork forkjoin "
    "function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import "
    "incdir include initial inout input inside instance int integer interconnect interface intersect join join_any "
    "join_none large let liblist library local localparam logic longint macromodule mailbox matches medium modport "
    "module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed "
    "parameter pmos posedge primitive priority process program property protected pull0 pull1 pulldown pullup "
    "pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg "
    "reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime "
    "s_until s_until_with scalared semaphore sequence shortint shortreal showcancelled signed small soft solve specify "
    "specparam static std string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on "
    "table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior "
    "trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void "
    "wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor ";

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

}  // namespace

void check_core_name(const std::string& name, const std::string& asker) {
    const auto is_allowed = [](char c) { return is_letter(c) || (c >= '0' && c <= '9') || c == '_'; };
    if (name.empty() || name.size() > most_characters || !is_letter(name[0]) ||
        !std::all_of(name.begin(), name.end(), is_allowed)) {
        throw Error(fmt::format("{}: \"{}\" cannot name a module; use up to {} letters, digits and _, a letter first",
                                asker, name, most_characters));
    }
    const std::vector<CorePort> ports = VerilogCore{}.ports();
    const bool is_port =
        std::any_of(ports.begin(), ports.end(), [&](const CorePort& port) { return name == port.name; });
    if (is_port || keywords.find(' ' + name + ' ') != std::string_view::npos) {
        throw Error(fmt::format("{}: {} is {}; use another name, such as {}_core", asker, name,
                                is_port ? "one of the core's ports" : "a keyword of Verilog or SystemVerilog", name));
    }
}

}  // namespace qddc
