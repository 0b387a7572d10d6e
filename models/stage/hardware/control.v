// The stall rule of every block: it advances unless a result would leave into a full FIFO, and reads at most one token
// in INTERVAL advances.
module qddc_handshake #(
    parameter integer INTERVAL = 1, DROP = 0
) (
    input clk, rst,
    input in_valid,
    output in_ready,
    input result_valid, result_ready,
    input busy,      // The latest result still has tokens to start.
    output offered,  // There is a token that the block reads if it advances.
    output advance
);
    localparam integer BITS = INTERVAL > 1 ? $clog2(INTERVAL) : 1, REST = INTERVAL - 1;

    reg [BITS-1:0] resting;
    wire rested = INTERVAL == 1 || resting == 0;

    assign offered = in_valid && rested && !busy;
    assign advance = DROP != 0 || result_ready || !result_valid;
    assign in_ready = advance && rested && !busy;

    always @(posedge clk)
        if (rst) resting <= 0;
        else if (advance) resting <= !rested ? resting - 1'b1 : offered ? REST[BITS-1:0] : 0;
endmodule

// Counts from 0 to STATES - 1, and starts again.
module qddc_counter #(
    parameter integer STATES = 2
) (
    input clk, rst, enable,
    output reg [$clog2(STATES)-1:0] out,
    output [$clog2(STATES)-1:0] next  // What out will be after this edge.
);
    localparam integer BITS = $clog2(STATES), LAST = STATES - 1;

    wire [BITS-1:0] following = STATES != 1 << BITS && out == LAST[BITS-1:0] ? 0 : out + 1'b1;
    assign next = rst ? 0 : enable ? following : out;
    always @(posedge clk)
        if (rst) out <= 0;
        else if (enable) out <= following;
endmodule

// Keeps the distance to the next output, where outputs lie STATES apart. A token covers some whole spans, and `rest`.
module qddc_rate #(
    parameter integer STATES = 2, FIRST = 0, BY_ONE = 0
) (
    input clk, rst, enable,
    input [$clog2(STATES)-1:0] rest,  // If it is always 1, BY_ONE says so.
    output reg [$clog2(STATES)-1:0] out,
    output [$clog2(STATES)-1:0] next,  // What out will be after this edge.
    output passes                      // The rest reaches one more output.
);
    localparam integer BITS = $clog2(STATES), LAST = STATES - 1;

    wire [BITS:0] less = {1'b0, out} - {1'b0, rest};
    wire [BITS-1:0] wrapped = BY_ONE != 0 ? LAST[BITS-1:0] : less[BITS-1:0] + STATES[BITS-1:0];
    wire [BITS-1:0] following = STATES != 1 << BITS && passes ? wrapped : less[BITS-1:0];

    assign passes = BY_ONE != 0 ? out == 0 : less[BITS];
    assign next = rst ? FIRST[BITS-1:0] : enable ? following : out;
    always @(posedge clk)
        if (rst) out <= FIRST[BITS-1:0];
        else if (enable) out <= following;
endmodule

// Holds back the first WITHHELD of the results that it is offered, `count` at a time. Gives how many to skip now.
module qddc_withhold #(
    parameter integer WITHHELD = 1, COUNT_BITS = 1
) (
    input clk, rst, enable,
    input [COUNT_BITS-1:0] count,
    output [COUNT_BITS-1:0] out
);
    localparam integer BITS = $clog2(WITHHELD + 1), WIDE = BITS > COUNT_BITS ? BITS : COUNT_BITS;

    reg [BITS-1:0] left;
    wire [WIDE-1:0] wide_left = {{WIDE - BITS{1'b0}}, left}, wide_count = {{WIDE - COUNT_BITS{1'b0}}, count};
    wire ends = COUNT_BITS == 1 ? left == 0 : wide_left < wide_count;

    assign out = !ends ? count : COUNT_BITS == 1 ? 0 : wide_left[COUNT_BITS-1:0];
    always @(posedge clk)
        if (rst) left <= WITHHELD[BITS-1:0];
        else if (enable) left <= ends ? 0 : left - wide_count[BITS-1:0];
endmodule

// Counts a result out in tokens of LANES frames, one in each advance. Gives how many frames the present token has.
module qddc_tokens #(
    parameter integer LANES = 1, COUNT_BITS = 2
) (
    input clk, rst, advance, valid,
    input [COUNT_BITS-1:0] count,
    output [COUNT_BITS-1:0] out,
    output busy  // The present token is not its result's first.
);
    localparam [COUNT_BITS-1:0] FULL = LANES[COUNT_BITS-1:0];

    reg [COUNT_BITS-1:0] unsent;
    wire [COUNT_BITS-1:0] left = busy ? unsent : count;
    wire is_short = left < FULL;

    assign busy = unsent != 0;
    assign out = is_short ? left : FULL;
    always @(posedge clk)
        if (rst) unsent <= 0;
        else if (advance && (valid || busy)) unsent <= is_short ? 0 : left - FULL;
endmodule

// A phase for each of TURNS streams in turn. A reset makes them `first`.
module qddc_phase #(
    parameter integer BITS = 32, TURNS = 1
) (
    input clk, rst, enable,
    input [TURNS*BITS-1:0] first,
    input [BITS-1:0] in,
    output [BITS-1:0] out,
    output [BITS-1:0] next  // What out will be after this edge.
);
    reg [TURNS*BITS-1:0] phases;
    wire [(TURNS+1)*BITS-1:0] line = {in, phases};

    assign out = phases[0+:BITS];
    assign next = rst ? first[0+:BITS] : enable ? line[BITS+:BITS] : line[0+:BITS];
    always @(posedge clk)
        if (rst) phases <= first;
        else if (enable) phases <= line[BITS+:TURNS*BITS];
endmodule

// A wire that synthesis does not see through, so that the value on it could come from a control register.
(* keep_hierarchy = "yes" *)
module qddc_setting #(
    parameter integer WIDTH = 1
) (
    input [WIDTH-1:0] in,
    output [WIDTH-1:0] out
);
    assign out = in;
endmodule
