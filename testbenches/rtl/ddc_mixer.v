// Multiplies sample n by c + js, each -1, 0 or 1. C and S have two bits of two's complement a phase, phase 0 lowest.
// I is in the low bits of a sample.
module ddc_mixer #(
    parameter IN_BITS = 14, IN_CHANNELS = 1, OUT_BITS = 15, OUT_CHANNELS = 2,
    parameter PHASES = 4,
    parameter [2*PHASES-1:0] C = 8'b00_11_00_01, S = 8'b01_00_11_00,
    parameter START_PHASE = 0, NEGATION = 0,
    parameter LATENCY = 1, INTERVAL = 1, DROP = 0
) (
    input clk,
    input reset,
    input in_valid,
    output in_ready,
    input [IN_CHANNELS*IN_BITS-1:0] in,
    output out_valid,
    input out_ready,
    output [OUT_CHANNELS*OUT_BITS-1:0] out
);
    localparam WIDEN = 0, WRAP = 1, SATURATE = 2, INVERT = 3;

    function signed [IN_BITS:0] negated(input signed [IN_BITS-1:0] v);
        reg lowest;
        begin
            lowest = v == ~({IN_BITS{1'b1}} >> 1);
            negated = ~v + $signed({1'b0, NEGATION != INVERT && !(NEGATION == SATURATE && lowest)});
            if (NEGATION == WRAP) negated[IN_BITS] = negated[IN_BITS-1];
        end
    endfunction

    function signed [IN_BITS:0] select(input [1:0] factor, input signed [IN_BITS-1:0] v);
        select = factor[1] ? negated(v) : factor[0] ? v : 0;
    endfunction

    // Only a factor with both parts needs an adder; otherwise one of the two terms is zero.
    localparam ADDS = (C & S & {PHASES{2'b01}}) != 0;
    function signed [OUT_BITS-1:0] sum(input signed [IN_BITS:0] a, input signed [IN_BITS:0] b);
        sum = ADDS ? a + b : a | b;
    endfunction

    wire offered, advance;
    ddc_handshake #(INTERVAL, DROP) handshake (clk, reset, in_valid, in_ready, out_valid, out_ready, offered, advance);

    reg [(PHASES > 1 ? $clog2(PHASES) : 1)-1:0] phase;
    always @(posedge clk)
        if (reset) phase <= START_PHASE;
        else if (advance && offered) phase <= phase == PHASES - 1 ? 0 : phase + 1;

    wire [1:0] c = C[2*phase+:2], s = S[2*phase+:2];
    wire [IN_BITS-1:0] i = in[0+:IN_BITS], q = in[(IN_CHANNELS-1)*IN_BITS+:IN_BITS];
    wire [OUT_BITS-1:0] mixed_i = sum(select(c, i), IN_CHANNELS == 2 ? select(-s, q) : 0);
    wire [OUT_BITS-1:0] mixed_q = sum(select(s, i), IN_CHANNELS == 2 ? select(c, q) : 0);
    wire [OUT_CHANNELS*OUT_BITS-1:0] mixed = {mixed_q, mixed_i};

    ddc_delay #(1, LATENCY, 1) valid (clk, reset, advance, offered, out_valid);
    ddc_delay #(OUT_CHANNELS * OUT_BITS, LATENCY) results (clk, reset, advance, mixed, out);
endmodule
