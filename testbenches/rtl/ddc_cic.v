// N integrators, a decimator, N combs and the output steps. PRUNING has 64 bits a stage, the first lowest.
//
// Up to 2N of the LATENCY registers are spread evenly between the stages, and the rest follow the output steps.
// An integrator's own register serves as the one after it.
module ddc_cic #(
    parameter IN_BITS = 15, CHANNELS = 2, OUT_BITS = 31,
    parameter N = 4, R = 16, M = 1, ACCUMULATOR_BITS = 31,
    parameter integer OFFSET = R - 1,
    parameter [128*N-1:0] PRUNING = 0,
    parameter PRUNING_ROUNDING = 0,
    parameter STEPS = 1,
    parameter [64*STEPS-1:0] MULTIPLY = 1, SHIFT = 0, ROUNDING = 0, BITS = OUT_BITS, WRAP = 0, SIGNED = 1,
    parameter LATENCY = 2 * N, INTERVAL = 1, DROP = 0
) (
    input clk,
    input reset,
    input in_valid,
    output in_ready,
    input [CHANNELS*IN_BITS-1:0] in,
    output out_valid,
    input out_ready,
    output [CHANNELS*OUT_BITS-1:0] out
);
    localparam CUTS = LATENCY < 2 * N ? LATENCY : 2 * N;
    localparam FIRST_TRIGGER = OFFSET > 0 ? OFFSET : 0;
    localparam WITHHELD = FIRST_TRIGGER / R;

    wire offered, advance;
    ddc_handshake #(INTERVAL, DROP) handshake (clk, reset, in_valid, in_ready, out_valid, out_ready, offered, advance);

    wire [CHANNELS*IN_BITS-1:0] delayed;
    ddc_delay #(CHANNELS * IN_BITS, FIRST_TRIGGER - OFFSET, 1) input_delay (
        clk, reset, advance && offered, in, delayed);

    reg [(R > 1 ? $clog2(R) : 1)-1:0] until_comb;
    wire keep = R == 1 || until_comb == 0;

    genvar j, c;
    generate
        for (j = 0; j < 2 * N; j = j + 1) begin : stage
            localparam BEFORE = j == 0 ? 0 : j - 1;
            localparam integer LOST = PRUNING[64*j+:32];
            localparam integer LOST_BEFORE = j == 0 ? 0 : PRUNING[64*BEFORE+:32];
            localparam integer GIVEN_BITS = j == 0 ? IN_BITS : ACCUMULATOR_BITS - LOST_BEFORE;
            localparam integer WIDTH = ACCUMULATOR_BITS - LOST;
            localparam CUT = (j + 1) * CUTS / (2 * N) - j * CUTS / (2 * N);

            wire takes, gives;
            if (j == 0) assign takes = offered;
            else assign takes = stage[BEFORE].gives && (j != N || keep);
            ddc_delay #(1, CUT, 1) valid (clk, reset, advance, takes, gives);

            for (c = 0; c < CHANNELS; c = c + 1) begin : channel
                wire [GIVEN_BITS-1:0] given;
                wire [WIDTH-1:0] pruned, held, result;
                if (j == 0) assign given = delayed[c*IN_BITS+:IN_BITS];
                else assign given = stage[BEFORE].channel[c].result;
                ddc_round #(GIVEN_BITS, LOST - LOST_BEFORE, PRUNING_ROUNDING, WIDTH) prune (given, pruned);

                if (j < N) begin : integrator
                    wire [WIDTH-1:0] sum = held + pruned;
                    ddc_delay #(WIDTH, 1, 1) accumulator (clk, reset, advance && takes, sum, held);
                    assign result = CUT ? held : sum;
                end else begin : comb
                    wire [WIDTH-1:0] difference = pruned - held;
                    ddc_delay #(WIDTH, M, 1) history (clk, reset, advance && takes, pruned, held);
                    ddc_delay #(WIDTH, CUT) pipeline (clk, reset, advance && takes, difference, result);
                end
            end
        end
    endgenerate

    always @(posedge clk)
        if (reset) until_comb <= FIRST_TRIGGER % R;
        else if (advance && stage[N-1].gives) until_comb <= keep ? R - 1 : until_comb - 1;

    reg [$clog2(WITHHELD+2)-1:0] withheld;
    wire shown = WITHHELD == 0 || withheld == 0;
    always @(posedge clk)
        if (reset) withheld <= WITHHELD;
        else if (advance && stage[2*N-1].gives && !shown) withheld <= withheld - 1;

    wire [CHANNELS*OUT_BITS-1:0] fitted;
    generate
        for (c = 0; c < CHANNELS; c = c + 1) begin : output_channel
            ddc_output_steps #(
                ACCUMULATOR_BITS - PRUNING[64*(2*N-1)+:32], STEPS, MULTIPLY, SHIFT, ROUNDING, BITS, WRAP, SIGNED, OUT_BITS
            ) steps (stage[2*N-1].channel[c].result, fitted[c*OUT_BITS+:OUT_BITS]);
        end
    endgenerate

    ddc_delay #(1, LATENCY - CUTS, 1) valid (clk, reset, advance, stage[2*N-1].gives && shown, out_valid);
    ddc_delay #(CHANNELS * OUT_BITS, LATENCY - CUTS) results (clk, reset, advance, fitted, out);
endmodule
