-- Drives ddc.vhd for GHDL's --vcd. It checks nothing and needs nothing of qddc: qddc compare --waves does the rest.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity waves_bench is
end entity;

architecture bench of waves_bench is
    signal clk, in_valid, out_valid : std_ulogic := '0';
    signal code : signed(11 downto 0) := (others => '0');
    signal out_i, out_q : signed(15 downto 0);
    signal noise : unsigned(31 downto 0) := x"00000001";
begin
    dut : entity work.ddc port map (clk, in_valid, code, out_valid, out_i, out_q);

    clk <= not clk after 5 ns when now < 40 us;

    process (clk) begin
        if rising_edge(clk) then
            noise <= resize(noise * 1664525 + 1013904223, 32);
            in_valid <= noise(19) or noise(18);
            code <= signed(noise(31 downto 20));
        end if;
    end process;
end architecture;
