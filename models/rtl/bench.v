// Checks the core against the cycle model of its design, in every bit and cycle. CORE_bench.sh runs it.
//
// CORE_bench.txt has a line for each cycle, in hexadecimal. It starts with the five bits rst, s_axis_tvalid,
// s_axis_tready, m_axis_tvalid and m_axis_tready. With s_axis_tvalid, s_axis_tdata follows. If an output is read,
// m_axis_tkeep and m_axis_tdata follow. With +waves, the ports are dumped to CORE_bench.vcd.
module CORE_bench;
    localparam integer IN_BITS = 8, OUT_BITS = 8, CYCLES = 0;

    reg clk = 0, rst = 1, s_axis_tvalid = 0, m_axis_tready = 0;
    reg [IN_BITS-1:0] s_axis_tdata = 0;
    wire s_axis_tready, m_axis_tvalid;
    wire [OUT_BITS-1:0] m_axis_tdata;
    wire [OUT_BITS/8-1:0] m_axis_tkeep;

    CORE u_core (
        .clk(clk), .rst(rst),
        .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
        .m_axis_tdata(m_axis_tdata), .m_axis_tkeep(m_axis_tkeep), .m_axis_tvalid(m_axis_tvalid),
        .m_axis_tready(m_axis_tready));

    reg [4:0] flags;
    reg [IN_BITS-1:0] codes;
    reg [OUT_BITS-1:0] model_data, kept_data;
    reg [OUT_BITS/8-1:0] model_keep;
    reg is_read;
    integer trace, line, k, cycle = 0, resets = 0, outputs = 0, faults = 0;

    task fault(input [103:0] port);
        begin
            if (faults == 0) $display("%0s differs in cycle %0d after reset %0d", port, cycle, resets);
            faults = faults + 1;
        end
    endtask

    task check_output;
        begin
            for (k = 0; k < OUT_BITS / 8; k = k + 1) kept_data[8*k+:8] = model_keep[k] ? m_axis_tdata[8*k+:8] : 8'd0;
            if (m_axis_tkeep !== model_keep) fault("m_axis_tkeep");
            if (kept_data !== model_data) begin
                if (faults == 0) $display("the core gives %h, and the model %h", kept_data, model_data);
                fault("m_axis_tdata");
            end
            outputs = outputs + 1;
        end
    endtask

    initial begin
        trace = $fopen("CORE_bench.txt", "r");
        if (trace == 0) $fatal(1, "FAIL: there is no CORE_bench.txt in this folder");
        if ($test$plusargs("waves")) begin
            $dumpfile("CORE_bench.vcd");
            $dumpvars(1, CORE_bench);
        end
        for (line = 1; line <= CYCLES; line = line + 1) begin
            if ($fscanf(trace, "%h", flags) != 1) $fatal(1, "FAIL: CORE_bench.txt ends before line %0d", line);
            is_read = flags[1] && flags[0];
            if (flags[3]) k = $fscanf(trace, "%h", codes);
            if (is_read) k = $fscanf(trace, "%h %h", model_keep, model_data);
            {rst, s_axis_tvalid, m_axis_tready} = {flags[4:3], flags[0]};
            if (flags[3]) s_axis_tdata = codes;
            #4 if (rst) begin
                resets = resets + 1;
                cycle = 0;
            end else begin
                if (s_axis_tready !== flags[2]) fault("s_axis_tready");
                if (m_axis_tvalid !== flags[1]) fault("m_axis_tvalid");
                if (is_read) check_output;
                cycle = cycle + 1;
            end
            #1 clk = 1;
            #5 clk = 0;
        end
        $dumpflush;
        if (faults != 0) $fatal(1, "FAIL: %0d differences from the model", faults);
        $display("PASS: %0d cycles and %0d output tokens equal the model's", CYCLES, outputs);
        $finish;
    end
endmodule
