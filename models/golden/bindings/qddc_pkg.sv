// The qddc golden model through DPI-C. Link libqddc_golden; <qddc/golden.h> has each function's contract.
// In C they have names of their own, so that the header that a simulator writes for them does not clash with that one.
package qddc_pkg;
    import "DPI-C" qddc_dpi_open = function chandle qddc_open(input string design_toml);
    import "DPI-C" qddc_dpi_open_tapped = function chandle qddc_open_tapped(input string design_toml);
    import "DPI-C" qddc_dpi_open_file = function chandle qddc_open_file(input string path, input int tapped);
    import "DPI-C" qddc_dpi_last_error = function string qddc_last_error();
    import "DPI-C" qddc_dpi_property = function longint qddc_property(input chandle model, input string name);
    import "DPI-C" qddc_dpi_push = function int qddc_push(input chandle model, input longint i, input longint q);
    import "DPI-C" qddc_dpi_output = function longint qddc_output(input chandle model, input int channel);
    import "DPI-C" qddc_dpi_output_at =
        function longint qddc_output_at(input chandle model, input int number, input int channel);
    import "DPI-C" qddc_dpi_tap =
        function int qddc_tap(input chandle model, input int tap, input int channel, inout bit [255:0] value);
    import "DPI-C" qddc_dpi_block_tap =
        function int qddc_block_tap(input chandle model, input string block, input int tap, input int channel,
                                    inout bit [255:0] value);
    import "DPI-C" qddc_dpi_set_decimation =
        function int qddc_set_decimation(input chandle model, input int decimation, input int reset);
    import "DPI-C" qddc_dpi_set = function int qddc_set(input chandle model, input string key, input string value);
    import "DPI-C" qddc_dpi_reset = function void qddc_reset(input chandle model);
    import "DPI-C" qddc_dpi_close = function void qddc_close(input chandle model);

    // Checks a stream of outputs against the model, in order and whatever the latency. Widen each value with a cast
    // such as 64'(value), which extends the sign of a signed one. Misuse is fatal; a mismatch is counted. With several
    // streams, call push() and check() once for each stream in turn.
    class qddc_scoreboard;
        chandle model;
        longint compared = 0;
        longint mismatches = 0;
        longint max_reports = 10;
        local bit complex_in;
        local bit complex_out;
        local int streams_out;
        local longint expected_i[$];
        local longint expected_q[$];

        function new(string design_path, int unsigned tapped = 0);
            model = qddc_open_file(design_path, int'(tapped));
            if (model == null) $fatal(1, "qddc: %s", qddc_last_error());
            complex_in = qddc_property(model, "input_channels") == 2;
            complex_out = qddc_property(model, "output_channels") == 2;
            streams_out = int'(qddc_property(model, "output_streams"));
        endfunction

        // Call with each ADC code that the RTL accepts, before check() in the same cycle.
        function void push(logic signed [63:0] i, logic signed [63:0] q = 0);
            int status;
            if ($isunknown(i) || (complex_in && $isunknown(q))) $fatal(1, "qddc: an input has X or Z bits");
            status = qddc_push(model, i, q);
            if (status < 0) $fatal(1, "qddc: %s", qddc_last_error());
            for (int number = 0; number < status; number++) begin
                for (int stream = 0; stream < streams_out; stream++) begin
                    expected_i.push_back(qddc_output_at(model, number, 2 * stream));
                    expected_q.push_back(qddc_output_at(model, number, 2 * stream + 1));
                end
            end
        endfunction

        // Call with each output of the RTL.
        function void check(logic signed [63:0] i, logic signed [63:0] q = 0);
            longint want_i;
            longint want_q;
            if (expected_i.size() == 0) begin
                mismatch("came before the input that triggers it");
            end else begin
                want_i = expected_i.pop_front();
                want_q = expected_q.pop_front();
                if (i !== want_i || (complex_out && q !== want_q))
                    mismatch($sformatf("is (%0d, %0d), expected (%0d, %0d)", i, q, want_i, want_q));
            end
            compared++;
        endfunction

        // Whether something was compared, all of it matched, and the RTL owes at most `allow_missing` outputs.
        function bit passed(int allow_missing = 8);
            $display("qddc: %0d compared, %0d mismatched, %0d missing", compared, mismatches, expected_i.size());
            return compared > 0 && mismatches == 0 && expected_i.size() <= allow_missing;
        endfunction

        function void tap(int index, int channel, output bit [255:0] value);
            value = 0;
            if (qddc_tap(model, index, channel, value) < 0) $fatal(1, "qddc: %s", qddc_last_error());
        endfunction

        function void block_tap(string block, int index, int channel, output bit [255:0] value);
            value = 0;
            if (qddc_block_tap(model, block, index, channel, value) < 0) $fatal(1, "qddc: %s", qddc_last_error());
        endfunction

        function void set_decimation(int decimation, bit with_reset = 0);
            if (qddc_set_decimation(model, decimation, int'(with_reset)) < 0) $fatal(1, "qddc: %s", qddc_last_error());
        endfunction

        // From the next push on, as in set("mixer.phase_step", $sformatf("%0d", step)).
        function void set(string key, string value);
            if (qddc_set(model, key, value) < 0) $fatal(1, "qddc: %s", qddc_last_error());
        endfunction

        // Call when the RTL is reset. The outputs that it still owed are forgotten; the counts stay.
        function void reset();
            qddc_reset(model);
            expected_i.delete();
            expected_q.delete();
        endfunction

        function void close();
            qddc_close(model);
            model = null;
        endfunction

        local function void mismatch(string what);
            if (mismatches < max_reports) $display("qddc: output %0d %s", compared, what);
            mismatches++;
        endfunction
    endclass
endpackage
