// Gives ddc_top the cycle model's inputs and back-pressure from trace.txt, and insists on its outputs in every cycle.
module replay_bench;
    parameter IN_BITS = 1, OUT_BITS = 1;

    reg clk = 0, reset = 1, taken = 0, ready = 0, want_read;
    reg [IN_BITS-1:0] codes;
    reg [OUT_BITS-1:0] want;
    wire valid;
    wire [OUT_BITS-1:0] out;
    integer trace, cycle = 0, outputs = 0;

    ddc_top dut (clk, reset, taken, codes, valid, ready, out);

    task tick;
        begin
            clk = 1;
            #1 clk = 0;
        end
    endtask

    initial begin
        trace = $fopen("trace.txt", "r");
        #1 tick;
        reset = 0;
        while ($fscanf(trace, "%b %b %b %b %b", taken, codes, ready, want_read, want) == 5) begin
            #1 if ((valid && ready) !== want_read) $fatal(1, "cycle %0d: the model's sink read: %b", cycle, want_read);
            if (want_read && out !== want) $fatal(1, "cycle %0d: the output is %h, the model's %h", cycle, out, want);
            outputs = outputs + want_read;
            cycle = cycle + 1;
            tick;
        end
        taken = 0;
        repeat (200) begin
            #1 if (valid !== 0) $fatal(1, "the RTL has an output left after the model's last");
            tick;
        end
        $display("outputs %0d", outputs);
        $finish;
    end
endmodule
