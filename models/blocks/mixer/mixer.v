// -in, in the same width. The lowest value becomes itself if NEGATION is "wrap", and the highest if it is "saturate".
// "invert" leaves out the 1 that completes a negation.
module qddc_mixer_negation #(
    parameter integer BITS = 14,
    parameter [63:0] NEGATION = "wrap"
) (
    input [BITS-1:0] in,
    output [BITS-1:0] out
);
    localparam [BITS-1:0] LOWEST = ~({BITS{1'b1}} >> 1);

    wire completes = NEGATION == "wrap" || NEGATION == "saturate" && in != LOWEST;
    assign out = ~in + {{BITS - 1{1'b0}}, completes};
endmodule

// Splits a row's number into whole quarters of a table, each of QUARTER rows, and a row of the first quarter.
module qddc_mixer_quadrant #(
    parameter integer QUARTER = 1024
) (
    input [$clog2(4*QUARTER)-1:0] in,
    output [1:0] quarters,
    output [$clog2(4*QUARTER)-1:0] row
);
    localparam integer BITS = $clog2(4 * QUARTER), HALF = 2 * QUARTER;

    generate
        if (4 * QUARTER == 1 << BITS) begin : by_bits
            assign quarters = in[BITS-1-:2];
            assign row = in << 2 >> 2;
        end else begin : by_comparing
            wire is_second_half = in >= HALF[BITS-1:0];
            wire [BITS-1:0] in_half = is_second_half ? in - HALF[BITS-1:0] : in;
            wire is_odd = in_half >= QUARTER[BITS-1:0];
            assign quarters = {is_second_half, is_odd};
            assign row = is_odd ? in_half - QUARTER[BITS-1:0] : in_half;
        end
    endgenerate
endmodule
