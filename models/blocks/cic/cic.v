// An integrator, for TURNS streams in turn. `sum` is what the accumulator will be with this input.
module qddc_cic_integrator #(
    parameter integer BITS = 31, TURNS = 1, IN_MEMORY = 0, SUBTRACT = 0
) (
    input clk, rst, enable,
    input [BITS-1:0] in,
    output [BITS-1:0] accumulator, sum
);
    assign sum = SUBTRACT != 0 ? accumulator - in : accumulator + in;
    qddc_history #(.WIDTH(BITS), .LENGTH(TURNS), .IN_MEMORY(IN_MEMORY)) u_accumulator (
        .clk(clk), .rst(rst), .enable(enable), .in(sum), .out(accumulator));
endmodule

// A comb: the input less that of M samples ago.
module qddc_cic_comb #(
    parameter integer BITS = 31
) (
    input [BITS-1:0] in, delayed,
    output [BITS-1:0] out
);
    assign out = in - delayed;
endmodule

// The number of the present token among those of an interpolator's result. It is 0 unless `is_later`.
module qddc_cic_token_number #(
    parameter integer BITS = 4
) (
    input clk, advance, is_later,
    output [BITS-1:0] out
);
    reg [BITS-1:0] number;
    assign out = is_later ? number : 0;
    always @(posedge clk) if (advance) number <= out + 1'b1;
endmodule
