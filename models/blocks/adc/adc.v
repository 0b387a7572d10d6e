// The value of an offset-binary code.
module qddc_adc_decoder #(
    parameter integer BITS = 14
) (
    input [BITS-1:0] code,
    output [BITS-1:0] out
);
    localparam [BITS-1:0] MID_SCALE = ~({BITS{1'b1}} >> 1);

    assign out = code ^ MID_SCALE;
endmodule
