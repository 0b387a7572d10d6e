// Kept whole in synthesis, as if the coefficients could be reloaded: its size does not depend on their values.
(* keep_hierarchy *)
module ddc_multiplier #(
    parameter A_BITS = 16, B_BITS = 16, OUT_BITS = 32
) (
    input signed [A_BITS-1:0] a,
    input signed [B_BITS-1:0] b,
    output signed [OUT_BITS-1:0] out
);
    assign out = a * b;
endmodule
