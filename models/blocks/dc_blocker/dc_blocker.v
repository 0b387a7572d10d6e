// The two adders of the loop. The output steps lie between `difference` and `result`, and the feedback steps between an
// earlier `sum` and `estimate`.
module qddc_dc_blocker_loop #(
    parameter integer DIFFERENCE_BITS = 18, SUM_BITS = 27
) (
    input [DIFFERENCE_BITS-1:0] in, estimate,
    output [DIFFERENCE_BITS-1:0] difference,
    input [SUM_BITS-1:0] result, sum,
    output [SUM_BITS-1:0] next_sum
);
    assign difference = in - estimate;
    assign next_sum = sum + result;
endmodule
