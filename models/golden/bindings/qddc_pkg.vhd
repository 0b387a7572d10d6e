-- The qddc golden model for GHDL, in VHDL-2008. libqddc_golden.so must be on LD_LIBRARY_PATH when the design is
-- analysed and run. <qddc/golden.h> has each call's contract. Misuse, and a metavalue in an input, are failures.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package qddc_pkg is
    type qddc_model is range -9223372036854775807 - 1 to 9223372036854775807;

    -- Call it in a statement, not in a declaration: GHDL 5 cannot pass a string to C while it elaborates.
    impure function qddc_open(design_path : string; tapped : boolean := false) return qddc_model;
    impure function qddc_property(model : qddc_model; name : string) return integer;

    -- Feeds one ADC code, whose bits are read in the ADC's coding. `triggered` says whether it gave an output.
    procedure qddc_push(model : qddc_model; i, q : std_ulogic_vector; triggered : out boolean);
    procedure qddc_push(model : qddc_model; i : std_ulogic_vector; triggered : out boolean);

    -- The same, with the number of outputs, for a chain that interpolates.
    procedure qddc_push(model : qddc_model; i, q : std_ulogic_vector; outputs : out natural);
    procedure qddc_push(model : qddc_model; i : std_ulogic_vector; outputs : out natural);

    -- I (channel 0) or Q (channel 1) of the latest output.
    impure function qddc_output(model : qddc_model; channel : natural := 0) return signed;  -- 64 bits
    impure function qddc_tap(model : qddc_model; tap : natural; channel : natural := 0) return signed;  -- 256 bits

    -- The same of each output of the latest push, counted from 0, and of the block of this name.
    impure function qddc_output_at(model : qddc_model; number : natural; channel : natural := 0) return signed;
    impure function qddc_block_tap(model : qddc_model; name : string; tap : natural := 0; channel : natural := 0)
        return signed;

    procedure qddc_set_decimation(model : qddc_model; decimation : positive; reset : boolean := false);
    -- From the next push on, as in qddc_set(model, "mixer.phase_step", integer'image(step)).
    procedure qddc_set(model : qddc_model; key, value : string);
    procedure qddc_reset(model : qddc_model);
    procedure qddc_close(model : qddc_model);
end package;

package body qddc_pkg is
    type int64 is range -9223372036854775807 - 1 to 9223372036854775807;
    type words is array (0 to 7) of integer;
    subtype c_string is string(1 to 4096);
    type c_string_access is access c_string;

    -- GHDL replaces the bodies of these with the library's functions.
    impure function c_open(path : c_string; tapped : integer) return qddc_model is begin return 0; end;
    impure function c_last_error return c_string_access is begin return null; end;
    impure function c_property(model : qddc_model; name : c_string) return int64 is begin return -1; end;
    impure function c_push(model : qddc_model; i, q : int64) return integer is begin return -1; end;
    impure function c_output(model : qddc_model; channel : integer) return int64 is begin return 0; end;
    impure function c_output_at(model : qddc_model; number, channel : integer) return int64 is begin return 0; end;
    procedure c_block_tap(model : qddc_model; name : c_string; tap, channel : integer; value : out words) is begin end;
    impure function c_has_tap(model : qddc_model; name : c_string; tap, channel : integer; value : words)
        return integer is begin return -1; end;
    procedure c_tap(model : qddc_model; tap, channel : integer; value : out words) is begin end;
    impure function c_set_decimation(model : qddc_model; decimation, reset : integer) return integer is
    begin return -1; end;
    impure function c_set(model : qddc_model; key, value : c_string) return integer is begin return -1; end;
    procedure c_reset(model : qddc_model) is begin end;
    procedure c_close(model : qddc_model) is begin end;
    attribute foreign of c_open : function is "VHPIDIRECT libqddc_golden.so qddc_open_file";
    attribute foreign of c_last_error : function is "VHPIDIRECT libqddc_golden.so qddc_last_error";
    attribute foreign of c_property : function is "VHPIDIRECT libqddc_golden.so qddc_property";
    attribute foreign of c_push : function is "VHPIDIRECT libqddc_golden.so qddc_push";
    attribute foreign of c_output : function is "VHPIDIRECT libqddc_golden.so qddc_output";
    attribute foreign of c_output_at : function is "VHPIDIRECT libqddc_golden.so qddc_output_at";
    attribute foreign of c_block_tap : procedure is "VHPIDIRECT libqddc_golden.so qddc_block_tap";
    attribute foreign of c_has_tap : function is "VHPIDIRECT libqddc_golden.so qddc_block_tap";
    attribute foreign of c_tap : procedure is "VHPIDIRECT libqddc_golden.so qddc_tap";
    attribute foreign of c_set_decimation : function is "VHPIDIRECT libqddc_golden.so qddc_set_decimation";
    attribute foreign of c_set : function is "VHPIDIRECT libqddc_golden.so qddc_set";
    attribute foreign of c_reset : procedure is "VHPIDIRECT libqddc_golden.so qddc_reset";
    attribute foreign of c_close : procedure is "VHPIDIRECT libqddc_golden.so qddc_close";

    function to_c(text : string) return c_string is
        variable result : c_string := (others => nul);
    begin
        assert text'length < c_string'length report "qddc: a name is longer than 4095 characters" severity failure;
        result(1 to text'length) := text;
        return result;
    end;

    procedure check(succeeded : boolean) is
        variable message : c_string_access;
        variable length : natural := 0;
    begin
        if succeeded then return; end if;
        message := c_last_error;
        while message(length + 1) /= nul loop length := length + 1; end loop;
        report "qddc: " & message(1 to length) severity failure;
    end;

    impure function qddc_open(design_path : string; tapped : boolean := false) return qddc_model is
        constant model : qddc_model := c_open(to_c(design_path), boolean'pos(tapped));
    begin
        check(model /= 0);
        return model;
    end;

    impure function qddc_property(model : qddc_model; name : string) return integer is
        constant value : int64 := c_property(model, to_c(name));
    begin
        check(value >= 0);
        return integer(value);
    end;

    constant input_signed : c_string := to_c("input_signed");
    constant input_channels : c_string := to_c("input_channels");

    impure function to_code(model : qddc_model; bits : std_ulogic_vector) return int64 is
        variable code : int64 := 0;
    begin
        assert not is_x(bits) report "qddc: an input has X, Z or U bits" severity failure;
        if to_x01(bits(bits'left)) = '1' and c_property(model, input_signed) = 1 then code := -1; end if;
        for k in bits'range loop code := 2 * code + boolean'pos(to_x01(bits(k)) = '1'); end loop;
        return code;
    end;

    procedure qddc_push(model : qddc_model; i, q : std_ulogic_vector; outputs : out natural) is
        constant status : integer := c_push(model, to_code(model, i), to_code(model, q));
    begin
        check(status >= 0);
        outputs := status;
    end;

    procedure qddc_push(model : qddc_model; i : std_ulogic_vector; outputs : out natural) is
    begin
        assert c_property(model, input_channels) /= 2 report "qddc: this ADC is complex; pass I and Q" severity failure;
        qddc_push(model, i, "0", outputs);
    end;

    procedure qddc_push(model : qddc_model; i, q : std_ulogic_vector; triggered : out boolean) is
        variable outputs : natural;
    begin
        qddc_push(model, i, q, outputs);
        triggered := outputs > 0;
    end;

    procedure qddc_push(model : qddc_model; i : std_ulogic_vector; triggered : out boolean) is
        variable outputs : natural;
    begin
        qddc_push(model, i, outputs);
        triggered := outputs > 0;
    end;

    function to_signed(value : int64) return signed is
        variable rest : int64 := value;
        variable result : signed(63 downto 0);
    begin
        for k in result'reverse_range loop
            result(k) := '1' when rest mod 2 = 1 else '0';
            rest := (rest - rest mod 2) / 2;
        end loop;
        return result;
    end;

    function to_signed(value : words) return signed is
        variable result : signed(255 downto 0);
    begin
        for k in value'range loop result(32 * k + 31 downto 32 * k) := to_signed(value(k), 32); end loop;
        return result;
    end;

    impure function qddc_output(model : qddc_model; channel : natural := 0) return signed is
    begin
        return to_signed(c_output(model, channel));
    end;

    impure function qddc_output_at(model : qddc_model; number : natural; channel : natural := 0) return signed is
    begin
        return to_signed(c_output_at(model, number, channel));
    end;

    impure function qddc_tap(model : qddc_model; tap : natural; channel : natural := 0) return signed is
        variable value : words;
    begin
        assert tap < qddc_property(model, "taps") and channel < 2 * qddc_property(model, "output_streams")
            report "qddc: no such tap; open the model as tapped, and use taps 0 to 2N and channel 0 or 1"
            severity failure;
        c_tap(model, tap, channel, value);
        return to_signed(value);
    end;

    -- A VHDL call gives either a status or an array, so the library is asked for each.
    impure function qddc_block_tap(model : qddc_model; name : string; tap : natural := 0; channel : natural := 0)
        return signed is
        variable value : words;
    begin
        check(c_has_tap(model, to_c(name), tap, channel, value) = 0);
        c_block_tap(model, to_c(name), tap, channel, value);
        return to_signed(value);
    end;

    procedure qddc_set_decimation(model : qddc_model; decimation : positive; reset : boolean := false) is
    begin
        check(c_set_decimation(model, decimation, boolean'pos(reset)) = 0);
    end;

    procedure qddc_set(model : qddc_model; key, value : string) is
    begin
        check(c_set(model, to_c(key), to_c(value)) = 0);
    end;

    procedure qddc_reset(model : qddc_model) is begin c_reset(model); end;
    procedure qddc_close(model : qddc_model) is begin c_close(model); end;
end package body;
