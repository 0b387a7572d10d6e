// A token written in one cycle can be read in the next, and a read frees its place for the next.
module ddc_fifo #(
    parameter WIDTH = 8,
    parameter DEPTH = 4
) (
    input clk,
    input reset,
    input in_valid,
    output in_ready,
    input [WIDTH-1:0] in,
    output out_valid,
    input out_ready,
    output [WIDTH-1:0] out
);
    localparam ADDRESS_BITS = DEPTH > 1 ? $clog2(DEPTH) : 1;

    reg [WIDTH-1:0] places[0:DEPTH-1];
    reg [ADDRESS_BITS-1:0] head, tail;
    reg [$clog2(DEPTH+1)-1:0] level;
    wire write = in_valid && in_ready;
    wire read = out_valid && out_ready;

    assign in_ready = level != DEPTH;
    assign out_valid = level != 0;
    assign out = places[DEPTH > 1 ? head : 0];

    always @(posedge clk) begin
        if (write) places[DEPTH > 1 ? tail : 0] <= in;
        if (write) tail <= tail == DEPTH - 1 ? 0 : tail + 1;
        if (read) head <= head == DEPTH - 1 ? 0 : head + 1;
        if (write != read) level <= write ? level + 1 : level - 1;
        if (reset) {head, tail, level} <= 0;
    end
endmodule
