// in / 2^SHIFT, rounded, in OUT_BITS bits. A negative SHIFT shifts left.
module ddc_round #(
    parameter IN_BITS = 8,
    parameter SHIFT = 0,
    parameter ROUNDING = 0,
    parameter OUT_BITS = 8
) (
    input signed [IN_BITS-1:0] in,
    output signed [OUT_BITS-1:0] out
);
    localparam FLOOR = 0, ZERO = 1, HALF_UP = 2, HALF_DOWN = 3, HALF_AWAY = 4, HALF_ZERO = 5, HALF_EVEN = 6;

    generate
        if (SHIFT <= 0) begin : exact
            assign out = in <<< -SHIFT;
        end else begin : rounded
            wire signed [OUT_BITS+SHIFT-1:0] value = in;
            wire negative = in[IN_BITS-1];
            wire odd = value[SHIFT];
            wire half = value[SHIFT-1];
            wire [SHIFT-1:0] below_half = value[SHIFT-1:0] << 1;
            wire tie_goes_up = ROUNDING == HALF_UP ? 1 : ROUNDING == HALF_DOWN ? 0 : ROUNDING == HALF_AWAY ? !negative
                : ROUNDING == HALF_ZERO ? negative : ROUNDING == HALF_EVEN ? odd : !odd;
            wire up = ROUNDING == FLOOR ? 0 : ROUNDING == ZERO ? negative && (half || below_half != 0)
                : half && (tie_goes_up || below_half != 0);
            assign out = value[SHIFT+:OUT_BITS] + up;
        end
    endgenerate
endmodule
