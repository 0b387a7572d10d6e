// Drives ddc.v and dumps a waveform. It checks nothing and needs nothing of qddc: qddc compare --waves does the rest.
`timescale 1ns / 1ns
module waves_bench;
    reg clk = 0, in_valid = 0;
    reg signed [11:0] code = 0;
    reg [31:0] noise = 1;
    wire out_valid;
    wire signed [15:0] out_i, out_q;

    ddc dut (clk, in_valid, code, out_valid, out_i, out_q);

    always #5 clk = !clk;

    always @(posedge clk) begin
        noise <= noise * 1664525 + 1013904223;
        in_valid <= noise[19:18] != 0;
        code <= noise[31:20];
    end

    initial begin
        $dumpfile("waves.vcd");
        $dumpvars;
        #40000 $finish;
    end
endmodule
