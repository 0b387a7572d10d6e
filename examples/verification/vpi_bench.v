// Checks ddc.v with the VPI system tasks, and its first integrator with a tap.
module vpi_bench;
    reg clk = 0, in_valid = 0;
    reg signed [11:0] code = 0;
    wire out_valid;
    wire signed [15:0] out_i, out_q;
    reg signed [63:0] want_i, want_q, want_sum;
    integer model, missing, compared = 0;

    ddc dut (clk, in_valid, code, out_valid, out_i, out_q);

    initial begin
        $qddc_open(model, "ddc.toml", 1);
        repeat (4000) begin
            in_valid = $random % 4 != 0;
            code = $random % 8 == 0 ? -2048 : $random;
            #1 clk = 1;
            #1 clk = 0;
            if (in_valid) $qddc_push(model, code);
            if (out_valid) begin
                $qddc_pop(model, want_i, want_q);
                if (out_i !== want_i || out_q !== want_q || ^want_i === 1'bx)
                    $fatal(1, "output %0d is (%0d, %0d), expected (%0d, %0d)", compared, out_i, out_q, want_i, want_q);
                compared = compared + 1;
            end
            $qddc_tap(model, 1, 0, want_sum);
            if (dut.cic_i.sum1 !== want_sum) $fatal(1, "the first integrator differs");
        end
        $qddc_pending(model, missing);
        if (compared == 0 || missing > 8) $fatal(1, "%0d outputs are missing", missing);
        $display("PASS: %0d compared", compared);
        $finish;
    end
endmodule
