// A shift register of LENGTH places.
module qddc_delay #(
    parameter integer WIDTH = 1, LENGTH = 1
) (
    input clk, enable,
    input [WIDTH-1:0] in,
    output [WIDTH-1:0] out
);
    reg [LENGTH*WIDTH-1:0] places;
    wire [LENGTH*WIDTH-1:0] moved;

    assign {moved, out} = {in, places};
    always @(posedge clk) if (enable) places <= moved;
endmodule

// Gives the word that it took LENGTH words ago, or 0 if it has taken fewer since the reset.
module qddc_history #(
    parameter integer WIDTH = 1, LENGTH = 1, IN_MEMORY = 0
) (
    input clk, rst, enable,
    input [WIDTH-1:0] in,
    output [WIDTH-1:0] out
);
    generate
        if (IN_MEMORY == 0) begin : in_logic
            reg [LENGTH*WIDTH-1:0] places;
            wire [LENGTH*WIDTH-1:0] moved;

            assign {moved, out} = {in, places};
            always @(posedge clk)
                if (rst) places <= 0;
                else if (enable) places <= moved;
        end else begin : in_memory
            localparam integer BITS = $clog2(LENGTH), LAST = LENGTH - 1;

            (* ram_style = "block", no_rw_check *) reg [WIDTH-1:0] words[0:LENGTH-1];
            reg [WIDTH-1:0] oldest;
            reg [BITS-1:0] place;
            reg is_full;
            wire wraps = place == LAST[BITS-1:0];
            wire [BITS-1:0] next = wraps ? 0 : place + 1'b1;

            assign out = is_full ? oldest : 0;
            always @(posedge clk) begin
                if (enable) words[place] <= in;
                if (enable) oldest <= words[next];
                if (enable) {place, is_full} <= {next, is_full || wraps};
                if (rst) {place, is_full} <= 0;
            end
        end
    endgenerate
endmodule

// A token written in one cycle can be read in the next, and a read frees its place for the next.
module qddc_fifo #(
    parameter integer WIDTH = 8, DEPTH = 4, IN_MEMORY = 0
) (
    input clk, rst,
    input in_valid,
    output in_ready,
    input [WIDTH-1:0] in,
    output out_valid,
    input out_ready,
    output [WIDTH-1:0] out
);
    localparam integer BITS = DEPTH > 1 ? $clog2(DEPTH) : 1, LEVEL_BITS = $clog2(DEPTH + 1), LAST = DEPTH - 1;

    reg [LEVEL_BITS-1:0] level;
    wire write = in_valid && in_ready, read = out_valid && out_ready;

    assign in_ready = level != DEPTH[LEVEL_BITS-1:0];
    assign out_valid = level != 0;
    always @(posedge clk)
        if (rst) level <= 0;
        else if (write != read) level <= write ? level + 1'b1 : level - 1'b1;

    generate
        if (DEPTH == 1) begin : one_place
            reg [WIDTH-1:0] place;
            assign out = place;
            always @(posedge clk) if (write) place <= in;
        end else begin : ring
            reg [BITS-1:0] head, tail;
            always @(posedge clk) begin
                if (write) tail <= tail == LAST[BITS-1:0] ? 0 : tail + 1'b1;
                if (read) head <= head == LAST[BITS-1:0] ? 0 : head + 1'b1;
                if (rst) {head, tail} <= 0;
            end

            if (IN_MEMORY == 0) begin : in_logic
                (* ram_style = "registers" *) reg [WIDTH-1:0] places[0:DEPTH-1];
                assign out = places[head];
                always @(posedge clk) if (write) places[tail] <= in;
            end else begin : in_memory
                (* ram_style = "block" *) reg [WIDTH-1:0] places[0:DEPTH-1];
                assign out = places[head];
                always @(posedge clk) if (write) places[tail] <= in;
            end
        end
    endgenerate
endmodule
