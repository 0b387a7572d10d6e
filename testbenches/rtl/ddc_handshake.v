// The stall rule of every block: it advances unless a result would leave into a full FIFO, and reads at most one token
// in INTERVAL advances.
module ddc_handshake #(
    parameter INTERVAL = 1,
    parameter DROP = 0
) (
    input clk,
    input reset,
    input in_valid,
    output in_ready,
    input out_valid,
    input out_ready,
    output offered,  // The token that the block reads if it advances.
    output advance
);
    reg [$clog2(INTERVAL+1)-1:0] resting;
    wire rested = INTERVAL == 1 || resting == 0;

    assign offered = in_valid && rested;
    assign advance = DROP || out_ready || !out_valid;
    assign in_ready = advance && rested;

    always @(posedge clk)
        if (reset) resting <= 0;
        else if (advance) resting <= !rested ? resting - 1 : offered ? INTERVAL - 1 : 0;
endmodule
