// A phase accumulator, a table of one whole turn, multipliers and an output step. I is in the low bits of a sample.
//
// The LATENCY registers go first after the output step, then after the multipliers, then after the table, and the rest
// follow the output step too.
module ddc_general_mixer #(
    parameter IN_BITS = 14, IN_CHANNELS = 1, OUT_BITS = 14,
    parameter PHASE_BITS = 32, TABLE_BITS = 12, AMPLITUDE_BITS = 16, SUM_BITS = 29,
    parameter [63:0] PHASE_STEP = 1, START_PHASE = 0,
    parameter STEPS = 1,
    parameter [64*STEPS-1:0] MULTIPLY = 1, SHIFT = 0, ROUNDING = 0, BITS = OUT_BITS, WRAP = 0, SIGNED = 1,
    parameter LATENCY = 3, INTERVAL = 1, DROP = 0
) (
    input clk,
    input reset,
    input in_valid,
    output in_ready,
    input [IN_CHANNELS*IN_BITS-1:0] in,
    output out_valid,
    input out_ready,
    output [2*OUT_BITS-1:0] out
);
    localparam TABLE_CUT = LATENCY >= 3 ? 1 : 0, PRODUCT_CUT = LATENCY >= 2 ? 1 : 0;
    localparam PRODUCT_BITS = IN_BITS + AMPLITUDE_BITS - 1;
    localparam ENTRIES = 1 << TABLE_BITS, PEAK = (1 << AMPLITUDE_BITS - 1) - 1;
    localparam real ANGLE = 6.283185307179586 / ENTRIES;

    wire offered, advance;
    ddc_handshake #(INTERVAL, DROP) handshake (clk, reset, in_valid, in_ready, out_valid, out_ready, offered, advance);

    wire [PHASE_BITS-1:0] step;
    ddc_setting #(PHASE_BITS, PHASE_STEP) frequency (step);

    reg [PHASE_BITS-1:0] phase;
    always @(posedge clk)
        if (reset) phase <= START_PHASE * PHASE_STEP;
        else if (advance && offered) phase <= phase + step;

    reg [AMPLITUDE_BITS-1:0] cosines[0:ENTRIES-1], sines[0:ENTRIES-1];
    integer k;
    initial
        for (k = 0; k < ENTRIES; k = k + 1) begin
            cosines[k] = $rtoi($floor(PEAK * $cos(ANGLE * k) + 0.5));
            sines[k] = $rtoi($floor(PEAK * $sin(ANGLE * k) + 0.5));
        end

    wire [TABLE_BITS-1:0] index = phase[PHASE_BITS-1-:TABLE_BITS];
    wire signed [AMPLITUDE_BITS-1:0] c, s;
    wire [IN_CHANNELS*IN_BITS-1:0] sample;
    ddc_delay #(AMPLITUDE_BITS, TABLE_CUT) cosine (clk, reset, advance, cosines[index], c);
    ddc_delay #(AMPLITUDE_BITS, TABLE_CUT) sine (clk, reset, advance, sines[index], s);
    ddc_delay #(IN_CHANNELS * IN_BITS, TABLE_CUT) samples (clk, reset, advance, in, sample);

    genvar n;
    generate
        for (n = 0; n < IN_CHANNELS; n = n + 1) begin : channel
            wire signed [IN_BITS-1:0] v = sample[n*IN_BITS+:IN_BITS];
            wire signed [PRODUCT_BITS-1:0] c_product = c * v, s_product = s * v;
            wire signed [PRODUCT_BITS-1:0] by_c, by_s;
            ddc_delay #(2 * PRODUCT_BITS, PRODUCT_CUT) products (
                clk, reset, advance, {c_product, s_product}, {by_c, by_s});
        end
    endgenerate

    localparam Q = IN_CHANNELS - 1;
    wire signed [SUM_BITS-1:0] sum_i = channel[0].by_c - (Q ? channel[Q].by_s : 0);
    wire signed [SUM_BITS-1:0] sum_q = channel[0].by_s + (Q ? channel[Q].by_c : 0);
    wire [OUT_BITS-1:0] mixed_i, mixed_q;
    ddc_output_steps #(SUM_BITS, STEPS, MULTIPLY, SHIFT, ROUNDING, BITS, WRAP, SIGNED, OUT_BITS)
        steps_i (sum_i, mixed_i), steps_q (sum_q, mixed_q);

    ddc_delay #(1, LATENCY, 1) valid (clk, reset, advance, offered, out_valid);
    ddc_delay #(2 * OUT_BITS, LATENCY - TABLE_CUT - PRODUCT_CUT) results (clk, reset, advance, {mixed_q, mixed_i}, out);
endmodule
