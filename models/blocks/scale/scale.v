// One row of the matrix: the sum of the products of I and of Q, which come without the signs of their entries.
module qddc_scale_row #(
    parameter integer BITS = 32, SUBTRACT = 0
) (
    input [BITS-1:0] first, second,
    output [BITS-1:0] out
);
    assign out = SUBTRACT != 0 ? first - second : first + second;
endmodule
