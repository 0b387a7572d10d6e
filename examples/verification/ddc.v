// A small down-converter to check: a -Fs/4 mixer, and a CIC with N = 2 and R = 8. Put your own RTL in its place.
module ddc (
    input clk,
    input in_valid,
    input signed [11:0] code,
    output reg out_valid = 0,
    output signed [15:0] out_i,
    output signed [15:0] out_q
);
    reg [2:0] count = 0;
    wire signed [18:0] x = {{7{code[11]}}, code};
    wire signed [18:0] mixed_i = count[0] ? 19'sd0 : count[1] ? -x : x;
    wire signed [18:0] mixed_q = !count[0] ? 19'sd0 : count[1] ? x : -x;

    always @(posedge clk) begin
        if (in_valid) count <= count + 1;
        out_valid <= in_valid && count == 7;
    end

    ddc_cic cic_i (clk, in_valid, count == 7, mixed_i, out_i);
    ddc_cic cic_q (clk, in_valid, count == 7, mixed_q, out_q);
endmodule

module ddc_cic (
    input clk,
    input enable,
    input last,
    input signed [18:0] x,
    output reg signed [15:0] y
);
    reg signed [18:0] sum1 = 0, sum2 = 0, delayed1 = 0, delayed2 = 0;
    wire signed [18:0] comb1 = sum2 + sum1 - delayed1;
    wire signed [18:0] rounded = comb1 - delayed2 + 4;

    always @(posedge clk) if (enable) begin
        sum1 <= sum1 + x;
        sum2 <= sum2 + sum1;
        if (last) begin
            delayed1 <= sum2 + sum1;
            delayed2 <= comb1;
            y <= rounded[18:3];
        end
    end
endmodule
