module qddc_add #(
    parameter integer BITS = 8
) (
    input [BITS-1:0] a, b,
    output [BITS-1:0] out
);
    assign out = a + b;
endmodule

module qddc_subtract #(
    parameter integer BITS = 8
) (
    input [BITS-1:0] a, b,
    output [BITS-1:0] out
);
    assign out = a - b;
endmodule

module qddc_negate_if #(
    parameter integer BITS = 8
) (
    input negates,
    input [BITS-1:0] in,
    output [BITS-1:0] out
);
    assign out = (in ^ {BITS{negates}}) + {{BITS - 1{1'b0}}, negates};
endmodule

// Bits LOW to HIGH - 1 of a product; the others are 0. With REGISTERED, it comes one advance later.
// It is kept whole, so that it becomes a DSP slice with its own register, and serves any factor.
(* keep_hierarchy = "yes" *)
module qddc_multiplier #(
    parameter integer IN_BITS = 16, FACTOR_BITS = 16, OUT_BITS = 32, REGISTERED = 1, LOW = 0, HIGH = 32
) (
    input clk, enable,
    input signed [IN_BITS-1:0] in,
    input signed [FACTOR_BITS-1:0] factor,
    output [OUT_BITS-1:0] out
);
    wire signed [IN_BITS+FACTOR_BITS-1:0] ends_unused = in * factor;
    reg [HIGH-1:LOW] kept;
    always @(posedge clk) if (enable) kept <= ends_unused[HIGH-1:LOW];
    assign out = {{OUT_BITS - HIGH{1'b0}}, REGISTERED != 0 ? kept : ends_unused[HIGH-1:LOW], {LOW{1'b0}}};
endmodule

// The same for a constant factor, which is positive.
(* keep_hierarchy = "yes" *)
module qddc_times #(
    parameter integer IN_BITS = 16, FACTOR_BITS = 16, OUT_BITS = 31, REGISTERED = 1, LOW = 0, HIGH = 31,
    parameter signed [FACTOR_BITS-1:0] FACTOR = 3
) (
    input clk, enable,
    input signed [IN_BITS-1:0] in,
    output [OUT_BITS-1:0] out
);
    wire signed [IN_BITS+FACTOR_BITS-1:0] ends_unused = in * FACTOR;
    reg [HIGH-1:LOW] kept;
    always @(posedge clk) if (enable) kept <= ends_unused[HIGH-1:LOW];
    assign out = {{OUT_BITS - HIGH{1'b0}}, REGISTERED != 0 ? kept : ends_unused[HIGH-1:LOW], {LOW{1'b0}}};
endmodule

// Whether a value over 2^SHIFT rounds to more than its floor. `low` has the bits that are dropped, and one more.
module qddc_rounds_up #(
    parameter integer SHIFT = 1,
    parameter [71:0] ROUNDING = "half_even"
) (
    input negative,
    input [SHIFT:0] low,
    output out
);
    wire odd = low[SHIFT], half = low[SHIFT-1];
    wire [SHIFT-1:0] below_half = low[SHIFT-1:0] << 1;
    wire inexact = below_half != 0;
    wire tie_goes_up = ROUNDING == "half_away" && !negative || ROUNDING == "half_zero" && negative
        || ROUNDING == "half_even" && odd || ROUNDING == "half_odd" && !odd;
    assign out = ROUNDING == "zero" ? negative && (half || inexact) : half && (tie_goes_up || inexact);
endmodule

// The nearest value that BITS bits hold, which are fewer than IN_BITS.
module qddc_saturate #(
    parameter integer IN_BITS = 9, BITS = 8, UNSIGNED = 0
) (
    input [IN_BITS-1:0] in,
    output [BITS-1:0] out
);
    localparam [BITS-1:0] HIGHEST = {BITS{1'b1}} >> 1 - UNSIGNED;

    wire [IN_BITS-BITS-UNSIGNED:0] signs = in[IN_BITS-1:BITS+UNSIGNED-1];
    wire fits = signs == 0 || UNSIGNED == 0 && &signs;
    assign out = fits ? in[BITS-1:0] : in[IN_BITS-1] ? ~HIGHEST : HIGHEST;
endmodule
