// Each step is fit(round(v * multiply / 2^shift)). The lists have 64 bits an entry, with the first step lowest.
module ddc_output_steps #(
    parameter IN_BITS = 8,
    parameter STEPS = 1,
    parameter [64*STEPS-1:0] MULTIPLY = 1, SHIFT = 0, ROUNDING = 0, BITS = 8, WRAP = 0, SIGNED = 1,
    parameter OUT_BITS = 8
) (
    input signed [IN_BITS-1:0] in,
    output [OUT_BITS-1:0] out
);
    genvar k;
    generate
        for (k = 0; k < STEPS; k = k + 1) begin : step
            localparam BEFORE = k == 0 ? 0 : k - 1;
            localparam integer VALUE_BITS = k == 0 ? IN_BITS : BITS[64*BEFORE+:32] + !SIGNED[64*BEFORE];
            localparam signed [63:0] FACTOR = MULTIPLY[64*k+:64];
            localparam integer RIGHT = $signed(SHIFT[64*k+:32]);
            localparam integer WIDTH = BITS[64*k+:32];
            localparam integer PRODUCT_BITS = VALUE_BITS + $clog2(FACTOR < 0 ? 1 - FACTOR : FACTOR);
            localparam integer ROUNDED_BITS = (PRODUCT_BITS - RIGHT > WIDTH ? PRODUCT_BITS - RIGHT : WIDTH) + 1;
            localparam integer MAGNITUDE_BITS = WIDTH - SIGNED[64*k];

            wire signed [VALUE_BITS-1:0] value;
            if (k == 0) assign value = in;
            else assign value = step[BEFORE].result;

            wire signed [PRODUCT_BITS-1:0] product = value * FACTOR;
            wire [ROUNDED_BITS-1:0] rounded;
            ddc_round #(PRODUCT_BITS, RIGHT, ROUNDING[64*k+:3], ROUNDED_BITS) round (product, rounded);

            wire negative = rounded[ROUNDED_BITS-1];
            wire [ROUNDED_BITS-1:MAGNITUDE_BITS] top = rounded[ROUNDED_BITS-1:MAGNITUDE_BITS];
            wire fits = top == 0 || (SIGNED[64*k] && &top);
            wire [WIDTH-1:0] highest = {WIDTH{1'b1}} >> SIGNED[64*k];
            wire [WIDTH-1:0] result = WRAP[64*k] || fits ? rounded[WIDTH-1:0] : negative ? ~highest : highest;
        end
    endgenerate
    assign out = step[STEPS-1].result;
endmodule
