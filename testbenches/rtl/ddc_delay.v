// A shift register of LENGTH places, which is a wire if there are none. Only with CLEAR does reset empty it.
module ddc_delay #(
    parameter WIDTH = 1,
    parameter LENGTH = 1,
    parameter CLEAR = 0
) (
    input clk,
    input reset,
    input enable,
    input [WIDTH-1:0] in,
    output [WIDTH-1:0] out
);
    generate
        if (LENGTH == 0) begin : none
            assign out = in;
        end else begin : some
            reg [LENGTH*WIDTH-1:0] places;
            assign out = places[LENGTH*WIDTH-1-:WIDTH];
            always @(posedge clk)
                if (CLEAR && reset) places <= 0;
                else if (enable) places <= {places, in};
        end
    endgenerate
endmodule
