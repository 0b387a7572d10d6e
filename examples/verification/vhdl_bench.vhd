-- Checks ddc.vhd with the VHDL package. Each output leaves before the next is triggered, so no queue is needed.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.math_real.all;
use work.qddc_pkg.all;

entity vhdl_bench is
end entity;

architecture bench of vhdl_bench is
    signal clk, in_valid, out_valid : std_ulogic := '0';
    signal code : signed(11 downto 0) := (others => '0');
    signal out_i, out_q : signed(15 downto 0);
begin
    dut : entity work.ddc port map (clk, in_valid, code, out_valid, out_i, out_q);

    process
        variable model : qddc_model;
        variable seed1, seed2 : positive := 1;
        variable random : real;
        variable triggered, owed : boolean := false;
        variable compared : natural := 0;
    begin
        model := qddc_open("ddc.toml");
        for cycle in 1 to 4000 loop
            uniform(seed1, seed2, random);
            in_valid <= '1' when random < 0.75 else '0';
            uniform(seed1, seed2, random);
            code <= to_signed(maximum(-2048, 2047 - integer(random * 4600.0)), 12);
            wait for 1 ns; clk <= '1';
            wait for 1 ns; clk <= '0';

            if in_valid then
                qddc_push(model, std_ulogic_vector(code), triggered);
                assert not (triggered and owed) report "an output is missing" severity failure;
                owed := owed or triggered;
            end if;
            if out_valid then
                assert owed report "an output is extra" severity failure;
                owed := false;
                assert out_i = qddc_output(model, 0) and out_q = qddc_output(model, 1)
                    report "output " & to_string(compared) & " is not as expected" severity failure;
                compared := compared + 1;
            end if;
        end loop;
        qddc_close(model);
        report "PASS: " & to_string(compared) & " compared";
        wait;
    end process;
end architecture;
