-- A small down-converter to check: a -Fs/4 mixer, and a CIC with N = 2 and R = 8. Put your own RTL in its place.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity ddc is
    port (clk, in_valid : in std_ulogic;
          code : in signed(11 downto 0);
          out_valid : out std_ulogic := '0';
          out_i, out_q : out signed(15 downto 0));
end entity;

architecture rtl of ddc is
    type pair is array (0 to 1) of signed(18 downto 0);
    signal sum1, sum2, delayed1, delayed2 : pair := (others => (others => '0'));
    signal count : unsigned(2 downto 0) := "000";
begin
    process (clk)
        variable mixed, comb1, rounded : pair;
    begin
        if rising_edge(clk) then
            out_valid <= '0';
            if in_valid then
                count <= count + 1;
                mixed := (others => (others => '0'));
                case to_integer(count(1 downto 0)) is
                    when 0 => mixed(0) := resize(code, 19);
                    when 1 => mixed(1) := -resize(code, 19);
                    when 2 => mixed(0) := -resize(code, 19);
                    when others => mixed(1) := resize(code, 19);
                end case;
                for c in pair'range loop
                    sum1(c) <= sum1(c) + mixed(c);
                    sum2(c) <= sum2(c) + sum1(c);
                    comb1(c) := sum2(c) + sum1(c) - delayed1(c);
                    rounded(c) := comb1(c) - delayed2(c) + 4;
                    if count = 7 then
                        delayed1(c) <= sum2(c) + sum1(c);
                        delayed2(c) <= comb1(c);
                    end if;
                end loop;
                out_valid <= '1' when count = 7 else '0';
                out_i <= rounded(0)(18 downto 3);
                out_q <= rounded(1)(18 downto 3);
            end if;
        end if;
    end process;
end architecture;
