// Checks ddc.v with the DPI-C scoreboard, and its first integrator with a tap.
module dpi_bench;
    import qddc_pkg::*;

    logic clk = 0, in_valid = 0, out_valid;
    logic signed [11:0] code = 0;
    logic signed [15:0] out_i, out_q;
    bit [255:0] want_sum;
    qddc_scoreboard scoreboard;

    ddc dut (.*);

    initial begin
        scoreboard = new("ddc.toml", 1);
        repeat (4000) begin
            in_valid = $urandom % 4 != 0;
            code = $urandom % 8 == 0 ? -12'sd2048 : 12'($urandom);
            #1 clk = 1;
            #1 clk = 0;
            if (in_valid) scoreboard.push(64'(code));
            if (out_valid) scoreboard.check(64'(out_i), 64'(out_q));
            scoreboard.tap(1, 0, want_sum);
            if (256'(dut.cic_i.sum1) != want_sum) $fatal(1, "the first integrator differs");
        end
        if (!scoreboard.passed()) $fatal(1, "FAIL");
        scoreboard.close();
        $display("PASS");
        $finish;
    end
endmodule
