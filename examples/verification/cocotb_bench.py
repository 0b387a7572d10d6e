"""Checks ddc.v under cocotb, with a scoreboard that works at any latency."""
# cocotb is no Debian package, so its types may be missing.
# mypy: disable-error-code="import, misc"
import collections
import random

import cocotb
import qddc
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject
from cocotb.triggers import RisingEdge


class Scoreboard:
    """Queues the outputs that the model gives for each code, and checks the RTL's against them in order."""

    def __init__(self, design: str) -> None:
        self.model = qddc.Model(design)
        self.expected: collections.deque[object] = collections.deque()
        self.compared = 0

    def push(self, code: int) -> None:
        self.expected.extend(self.model.process([code]))

    def check(self, output: tuple[int, int]) -> None:
        assert self.expected, f"output {self.compared} came before the input that triggers it"
        expected = self.expected.popleft()
        assert output == expected, f"output {self.compared} is {output}, expected {expected}"
        self.compared += 1

    def finish(self, allow_missing: int = 8) -> None:
        assert self.compared > 0, "nothing was compared"
        assert len(self.expected) <= allow_missing, f"{len(self.expected)} outputs are missing"


def signed(bits: object) -> int:
    """It raises ValueError for X or Z bits."""
    digits = str(bits)
    return int(digits, 2) - (int(digits[0]) << len(digits))


@cocotb.test()
async def random_codes(dut: HierarchyObject) -> None:
    scoreboard = Scoreboard("ddc.toml")
    dut.in_valid.value = 0
    cocotb.start_soon(Clock(dut.clk, 10, "ns").start(start_high=False))
    for _ in range(4000):
        await RisingEdge(dut.clk)
        if dut.in_valid.value == 1:
            scoreboard.push(signed(dut.code.value))
        if dut.out_valid.value == 1:
            scoreboard.check((signed(dut.out_i.value), signed(dut.out_q.value)))
        dut.in_valid.value = int(random.random() < 0.75)
        dut.code.value = -2048 if random.random() < 0.125 else random.randrange(-2048, 2048)
    scoreboard.finish()
    cocotb.log.info("PASS: %d compared", scoreboard.compared)
