// A transposed polyphase FIR. COEFFICIENTS has 32 bits an entry, the first lowest.
//
// Each input adds to SUMS running sums. Sum j belongs to channel j % CHANNELS, and multiplier j % MULTIPLIERS serves it
// in turn j / MULTIPLIERS. A multiplier keeps its sums in a ring, whose lowest word is that of the present turn. With
// the first input of D, every sum moves one place towards the output.
//
// Beyond the turns, the LATENCY registers go first after the multipliers; then the rings serve; the rest follow the
// output steps. With more than one turn, INTERVAL is the turns and LATENCY one more.
module ddc_fir #(
    parameter IN_BITS = 16, IN_SIGNED = 1, CHANNELS = 2, OUT_BITS = 16,
    parameter TAPS = 1, D = 1, MULTIPLIERS = 2, COEFFICIENT_BITS = 16, SUM_BITS = 32,
    parameter [32*TAPS-1:0] COEFFICIENTS = 1,
    parameter STEPS = 1,
    parameter [64*STEPS-1:0] MULTIPLY = 1, SHIFT = 0, ROUNDING = 0, BITS = OUT_BITS, WRAP = 0, SIGNED = 1,
    parameter LATENCY = 2, INTERVAL = 1, DROP = 0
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
    localparam SUMS = CHANNELS * ((TAPS + D - 1) / D), TURNS = (SUMS + MULTIPLIERS - 1) / MULTIPLIERS;
    localparam REGISTERS = LATENCY - (TURNS - 1), PRODUCT_CUT = REGISTERS >= 1 ? 1 : 0;
    localparam TURN_BITS = TURNS > 1 ? $clog2(TURNS) : 1, D_PLACES = 1 << $clog2(D);
    localparam VALUE_BITS = IN_BITS + !IN_SIGNED;
    localparam PRODUCT_BITS = VALUE_BITS + COEFFICIENT_BITS < SUM_BITS ? VALUE_BITS + COEFFICIENT_BITS : SUM_BITS;

    // A multiplier's coefficients, by turn and then by phase.
    function [(D_PLACES<<TURN_BITS)*32-1:0] table_of(input integer multiplier);
        integer t, p, k;
        begin
            table_of = 0;
            for (t = 0; t < TURNS; t = t + 1)
                for (p = 0; p < D; p = p + 1) begin
                    k = (t * MULTIPLIERS + multiplier) / CHANNELS * D + D - 1 - p;
                    if (k < TAPS) table_of[(t*D_PLACES+p)*32+:32] = COEFFICIENTS[32*k+:32];
                end
        end
    endfunction

    wire offered, advance;
    ddc_handshake #(INTERVAL, DROP) handshake (clk, reset, in_valid, in_ready, out_valid, out_ready, offered, advance);

    reg [TURN_BITS-1:0] turn_count;
    reg [(D > 1 ? $clog2(D) : 1)-1:0] phase_count;
    wire [31:0] turn = TURNS > 1 ? turn_count : 0, phase = D > 1 ? phase_count : 0;
    wire multiplies = offered || turn != 0;
    always @(posedge clk)
        if (reset) {turn_count, phase_count} <= 0;
        else if (advance && multiplies) begin
            turn_count <= turn == TURNS - 1 ? 0 : turn + 1;
            if (turn == TURNS - 1) phase_count <= phase == D - 1 ? 0 : phase + 1;
        end

    wire [CHANNELS*IN_BITS-1:0] held;
    wire [CHANNELS*IN_BITS-1:0] sample = turn == 0 ? in : held;
    ddc_delay #(CHANNELS * IN_BITS, 1) hold (clk, reset, advance && offered, in, held);

    // What the adders need to know of the products that reach them.
    wire adds, moves_along;
    wire [TURN_BITS-1:0] adder_turn;
    ddc_delay #(1, PRODUCT_CUT, 1) adding (clk, reset, advance, multiplies, adds);
    ddc_delay #(1 + TURN_BITS, PRODUCT_CUT) which (
        clk, reset, advance, {phase == 0, turn[TURN_BITS-1:0]}, {moves_along, adder_turn});

    genvar m, c;
    generate
        for (m = 0; m < MULTIPLIERS; m = m + 1) begin : unit
            localparam WORDS = (SUMS - m + MULTIPLIERS - 1) / MULTIPLIERS;
            localparam NEXT = m + CHANNELS, NEXT_WORD = NEXT / MULTIPLIERS;
            localparam TURNS_WITH_NEXT = (SUMS - NEXT + MULTIPLIERS - 1) / MULTIPLIERS;

            localparam [(D_PLACES<<TURN_BITS)*32-1:0] TABLE = table_of(m);
            wire [COEFFICIENT_BITS-1:0] coefficient = TABLE[(turn*D_PLACES+phase)*32+:32];
            wire on_q = CHANNELS == 2 && (m[0] ^ (MULTIPLIERS[0] & turn[0]));
            wire [VALUE_BITS-1:0] value = on_q ? sample[(CHANNELS-1)*IN_BITS+:IN_BITS] : sample[0+:IN_BITS];
            wire signed [PRODUCT_BITS-1:0] multiplied, product;
            ddc_multiplier #(VALUE_BITS, COEFFICIENT_BITS, PRODUCT_BITS) multiplier (value, coefficient, multiplied);
            ddc_delay #(PRODUCT_BITS, PRODUCT_CUT) pipeline (clk, reset, advance, multiplied, product);

            reg [WORDS*SUM_BITS-1:0] ring;
            wire [SUM_BITS-1:0] next;
            if (NEXT >= SUMS) assign next = 0;
            else assign next = TURNS == 1 || adder_turn < TURNS_WITH_NEXT ?
                unit[NEXT%MULTIPLIERS].ring[NEXT_WORD*SUM_BITS+:SUM_BITS] : 0;
            wire signed [SUM_BITS-1:0] so_far = D == 1 || moves_along ? next : ring[0+:SUM_BITS];
            wire [SUM_BITS-1:0] sum = so_far + product;
            always @(posedge clk)
                if (reset) ring <= 0;
                else if (advance && adds && (WORDS == TURNS || adder_turn < WORDS)) ring <= {sum, ring} >> SUM_BITS;
        end
    endgenerate

    wire [CHANNELS*OUT_BITS-1:0] fitted;
    generate
        for (c = 0; c < CHANNELS; c = c + 1) begin : channel
            wire [SUM_BITS-1:0] stored = unit[c%MULTIPLIERS].ring[c/MULTIPLIERS*SUM_BITS+:SUM_BITS];
            ddc_output_steps #(SUM_BITS, STEPS, MULTIPLY, SHIFT, ROUNDING, BITS, WRAP, SIGNED, OUT_BITS) steps (
                REGISTERS >= 2 ? stored : unit[c%MULTIPLIERS].sum, fitted[c*OUT_BITS+:OUT_BITS]);
        end
    endgenerate

    ddc_delay #(1, LATENCY, 1) valid (clk, reset, advance, offered && phase == D - 1, out_valid);
    ddc_delay #(CHANNELS * OUT_BITS, REGISTERS > 2 ? REGISTERS - 2 : 0) results (clk, reset, advance, fitted, out);
endmodule
