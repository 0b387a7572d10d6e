// A constant that synthesis cannot see into, as if it came from a control register.
(* keep_hierarchy *)
module ddc_setting #(
    parameter BITS = 32,
    parameter [BITS-1:0] VALUE = 0
) (
    output [BITS-1:0] out
);
    assign out = VALUE;
endmodule
