// The digital side of an ADC: it decodes each code, and offers it LATENCY cycles later whether or not there is room.
module ddc_adc #(
    parameter BITS = 14, CHANNELS = 1, CODING = 0, OUT_BITS = 14, LATENCY = 0
) (
    input clk,
    input reset,
    input taken,
    input [CHANNELS*BITS-1:0] codes,
    output out_valid,
    output [CHANNELS*OUT_BITS-1:0] out
);
    localparam OFFSET_BINARY = 1;

    wire [CHANNELS*OUT_BITS-1:0] values;
    genvar c;
    generate
        for (c = 0; c < CHANNELS; c = c + 1) begin : channel
            assign values[c*OUT_BITS+:OUT_BITS] = codes[c*BITS+:BITS] ^ (CODING == OFFSET_BINARY) << BITS - 1;
        end
    endgenerate

    ddc_delay #(1, LATENCY, 1) valid (clk, reset, 1'b1, taken, out_valid);
    ddc_delay #(CHANNELS * OUT_BITS, LATENCY) results (clk, reset, 1'b1, values, out);
endmodule
