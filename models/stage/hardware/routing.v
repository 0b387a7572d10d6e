// Gives word `index` of WAYS words. Each bit of the index, from the highest, halves the words that are left.
module qddc_select #(
    parameter integer WIDTH = 1, WAYS = 2
) (
    input [$clog2(WAYS)-1:0] index,
    input [WAYS*WIDTH-1:0] in,
    output [WIDTH-1:0] out
);
    localparam integer LEVELS = $clog2(WAYS);

    genvar k;
    generate
        for (k = 0; k < LEVELS; k = k + 1) begin : level
            localparam integer HALF = WIDTH << LEVELS - 1 - k, UPPER = k == 0 ? WAYS * WIDTH - HALF : HALF;
            wire [HALF+UPPER-1:0] words;
            wire [HALF-1:0] chosen;
            if (k == 0) begin : first
                assign words = in;
            end else begin : later
                assign words = level[k-1].chosen;
            end
            if (UPPER == HALF) begin : even
                assign chosen = index[LEVELS-1-k] ? words[HALF+:HALF] : words[0+:HALF];
            end else begin : uneven
                assign chosen = {words[HALF-1:UPPER], index[LEVELS-1-k] ? words[HALF+:UPPER] : words[0+:UPPER]};
            end
        end
    endgenerate
    assign out = level[LEVELS-1].chosen;
endmodule
