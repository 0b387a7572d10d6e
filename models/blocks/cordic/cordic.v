// Splits an angle, of which these are the top three bits, into quarter turns and a rest, which is its lower bits. The
// coarse rotation is a multiple of 180 degrees if FIRST_SHIFT is 0, and of 90 degrees if it is 1.
module qddc_cordic_fold #(
    parameter integer FIRST_SHIFT = 0
) (
    input [2:0] top,
    output [1:0] quarters
);
    assign quarters = FIRST_SHIFT == 0 ? {^top[2:1], 1'b0} : {top[2] ^ &top[1:0], ^top[1:0]};
endmodule

// Takes a stage's ANGLE off the rest, or adds it if the stage turns backwards.
module qddc_cordic_rest #(
    parameter integer BITS = 18,
    parameter [63:0] ANGLE = 0
) (
    input backwards,
    input [BITS-1:0] in,
    output [BITS-1:0] out
);
    assign out = in + (backwards ? ANGLE[BITS-1:0] : -ANGLE[BITS-1:0]);
endmodule

// One rail of a stage: own + (other + up), or own - (other + up). The adder's carry does the rounding.
module qddc_cordic_rail #(
    parameter integer BITS = 20, SUBTRACTS_BACKWARDS = 0
) (
    input backwards, up,
    input [BITS-1:0] own, other,
    output [BITS-1:0] out
);
    wire subtracts = SUBTRACTS_BACKWARDS != 0 ? backwards : !backwards;
    wire [BITS:0] lowest_unused = {own, 1'b1} + {other ^ {BITS{subtracts}}, up != subtracts};
    assign out = lowest_unused[BITS:1];
endmodule
