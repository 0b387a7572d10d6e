// One step of a running sum: it adds to its own value so far or, when it restarts, to `start`.
module qddc_fir_accumulate #(
    parameter integer BITS = 32, SUBTRACT = 0
) (
    input restarts,
    input [BITS-1:0] start, so_far, in,
    output [BITS-1:0] out
);
    wire [BITS-1:0] base = restarts ? start : so_far;
    assign out = SUBTRACT != 0 ? base - in : base + in;
endmodule
