"""Writes the baseline of a chain: the C++ that a careful user would write for that design alone.

Every constant is known when it is compiled, each rail is an array of the narrowest safe integers, zero taps are left
out, equal taps share a product, and GCC vectorises the loops. It knows only the keys that chains.py uses.
"""
import math
from collections import defaultdict
from dataclasses import dataclass

from chains import Chain, Table

HISTORY = 256  # samples kept before each array


@dataclass
class Signal:
    bits: int
    rails: int
    samples: int  # in one piece

    def at(self, rail: int, index: str = "n") -> str:
        return f"x[{rail}][{index}]" if rail < self.rails else "0"


def word(bits: int, least: int = 32) -> str:
    return f"int{max(least, 16 if bits <= 16 else 32 if bits <= 32 else 64)}_t"


def stepped(value: str, steps: list[Table], kind: str) -> str:
    for step in steps:
        shift = step.get("shift", 0)
        half = 2 ** shift // 2 if step.get("rounding") == "half_up" else 0
        value = f"((({value}) * {kind}({step.get('multiply', 1)}) + {half}) >> {shift})"
        if "bits" in step:
            value = f"std::clamp<{kind}>({value}, -(1LL << {step['bits'] - 1}), (1LL << {step['bits'] - 1}) - 1)"
    return value


def outputs(block: Table, kind: str, index: str, *values: str) -> str:
    return "".join(f"y[{rail}][{index}] = {stepped(value, block['output_steps'], kind)};\n"
                   for rail, value in enumerate(values))


def phases(block: Table, x: Signal) -> tuple[str, str]:
    """The phase of sample n, and the statement that ends a piece."""
    step = block["phase_step"] % 2 ** 32
    return f"(phase + n * {step}u)", f"phase += {x.samples}u * {step}u;"


def mixer(block: Table, x: Signal) -> str:
    if "shift" in block:
        lines = ""
        for k in range(4):
            i, q = x.at(0, f"n + {k}"), x.at(1, f"n + {k}")
            for _ in range(k):
                i, q = q, f"-({i})"
            lines += f"y[0][n + {k}] = {i}; y[1][n + {k}] = {q};\n"
        return f"for (int n = 0; n < {x.samples}; n += 4) {{ {lines} }}"
    rows, peak = 2 ** block["table_bits"], 2 ** (block["amplitude_bits"] - 1) - 1
    half = 16 if block["amplitude_bits"] <= 16 else 32
    entries = (sum(round(peak * wave(math.tau * row / rows)) % 2 ** half << place
                   for wave, place in ((math.cos, 0), (math.sin, half))) for row in range(rows))
    phase, advance = phases(block, x)
    kind = word(x.bits + block["amplitude_bits"] + x.rails - 2)
    return f"""static const uint{2 * half}_t table[] = {{{'u,'.join(map(str, entries))}u}};
        static uint32_t phase;
        static uint{2 * half}_t factors[{x.samples}];
        for (int n = 0; n < {x.samples}; ++n) factors[n] = table[{phase} >> {32 - block['table_bits']}];
        {advance}
        for (int n = 0; n < {x.samples}; ++n) {{
            const {kind} c = int{half}_t(factors[n]), s = int{half}_t(factors[n] >> {half});
            {outputs(block, kind, 'n', f'c * {x.at(0)} - s * {x.at(1)}', f's * {x.at(0)} + c * {x.at(1)}')}
        }}"""


def cordic(block: Table, x: Signal) -> str:
    phase, advance = phases(block, x)
    angles = (round(math.atan(0.5 ** k) / math.tau * 2 ** block["angle_bits"]) for k in range(block["stages"]))
    turns = "".join(f"turn({k}, {angle});" for k, angle in enumerate(angles))
    return f"""static uint32_t phase;
        for (int n = 0; n < {x.samples}; ++n) {{
            int32_t flip = int32_t({phase} + 0x40000000) >> 31;
            int32_t rest = int32_t({phase} * 2) >> {33 - block['angle_bits']};
            const auto signed_as = [&](int32_t v) {{ return (v ^ flip) - flip; }};
            int32_t i = signed_as({x.at(0)} << {block['guard_bits']});
            int32_t q = signed_as({x.at(1)} << {block['guard_bits']});
            const auto turn = [&](int shift, int32_t angle) {{
                flip = rest >> 31;
                q += signed_as(std::exchange(i, i - signed_as(q >> shift)) >> shift);
                rest -= signed_as(angle);
            }};
            {turns}
            {outputs(block, 'int32_t', 'n', 'i', 'q')}
        }}
        {advance}"""


def cic(block: Table, x: Signal) -> str:
    up, down, stages = block.get("interpolation", 1), block.get("decimation", 1), range(block["stages"])
    integrate = "".join(f"i = now.sums[{j}][0] += i; q = now.sums[{j}][1] += q;" for j in stages)
    comb = "".join(f"i -= std::exchange(now.old[{j}][0], i); q -= std::exchange(now.old[{j}][1], q);" for j in stages)
    write = outputs(block, "int64_t", f"n * {up} + k" if up > 1 else "n", "int64_t(i)", "int64_t(q)")
    if up > 1:
        period = f"i = x[0][n]; q = x[1][n]; {comb} for (int k = 0; k < {up}; ++k) {{ {integrate} {write} i = q = 0; }}"
    else:
        period = f"""for (int k = 0; k < {down}; ++k) {{
                i = x[0][n * {down} + k]; q = x[1][n * {down} + k]; {integrate}
            }}
            {comb} {write}"""
    return f"""static struct {{ uint64_t sums[{len(stages)}][2], old[{len(stages)}][2]; }} state;
        auto now = state;
        for (int n = 0; n < {x.samples // down}; ++n) {{ uint64_t i, q; {period} }}
        state = now;"""


def fir(block: Table, x: Signal) -> str:
    up, down = block.get("interpolation", 1), block.get("decimation", 1)
    taps = block.get("coefficients", [])
    gain = max(sum(map(abs, taps[phase::up])) for phase in range(up))
    kind = word((gain << x.bits - 1).bit_length() + 1)

    def total(ages: list[int]) -> str:
        return " + ".join(f"x[rail][n * {down} + {down - 1 - age}]" for age in ages)

    lines = ""
    for phase in range(up):
        ages: dict[int, list[int]] = defaultdict(list)
        for age, tap in enumerate(taps[phase::up]):
            ages[tap].append(age)
        nodes = block.get("tree", []) + [
            {"sum": shared, "steps": [{"multiply": tap}, *block.get("product_steps", [])]}
            for tap, every in ages.items() if tap != 0
            for shared in ([[age] for age in every] if "product_steps" in block else [every])]
        value = " + ".join(stepped(total(node["sum"]), node["steps"], kind) for node in nodes)
        lines += f"y[rail][n * {up} + {phase}] = {stepped(value, block['output_steps'], kind)};\n"
    return f"""for (int rail = 0; rail < {x.rails}; ++rail) {{
            #pragma GCC ivdep
            for (int n = 0; n < {x.samples // down}; ++n) {{ {lines} }}
            std::copy_n(x[rail] + {x.samples} - {HISTORY // 2}, {HISTORY // 2}, x[rail] - {HISTORY // 2});
        }}"""


def loop(x: Signal, body: str) -> str:
    """Runs `body` on each value `v`, with a `state` for each rail."""
    return f"""static int32_t kept[2];
        int32_t states[2] = {{kept[0], kept[1]}};
        for (int n = 0; n < {x.samples}; ++n) {{
            for (int rail = 0; rail < 2; ++rail) {{
                int32_t &state = states[rail], v = x[rail][n]; {body} y[rail][n] = v;
            }}
        }}
        std::copy_n(states, 2, kept);"""


def scale(block: Table, x: Signal) -> str:
    """One step with error feedback."""
    shift, bits = (block["output_steps"][0][key] for key in ("shift", "bits"))
    limit = 2 ** (shift + bits - 1)
    return loop(x, f"v = std::clamp(v + state, {-limit}, {limit - 1}); state = v & {2 ** shift - 1}; v >>= {shift};")


def dc_blocker(block: Table, x: Signal) -> str:
    pole = block["pole_bits"]
    return loop(x, f"""v -= (state + {2 ** (pole - 1) - 1} + (state >> {pole} & 1)) >> {pole};
        state += v = std::clamp(v, {-2 ** x.bits}, {2 ** x.bits - 1});""")


KINDS = {write.__name__: write for write in (mixer, cordic, cic, fir, scale, dc_blocker)}


def plain_chain(chain: Chain) -> tuple[str, int]:
    """The source of `void plain_chain(const int16_t* codes, int64_t* out)`, and the samples that one call takes."""
    up, down = chain.ratio()
    x = first = Signal(chain.bits, 1 + chain.complex, 4 * down * max(1024 // (up * down), 4))
    pieces = max(65536 // max(x.samples, x.samples * up // down), 1)

    def arrays(number: int, signal: Signal) -> str:
        kind = word(signal.bits, 16)
        return f"""alignas(64) static {kind} memory{number}[2][{HISTORY + signal.samples}];
            static {kind}* const rails{number}[] =
                {{memory{number}[0] + {HISTORY}, memory{number}[1] + {HISTORY}}};\n"""

    source = "#include <algorithm>\n#include <cstdint>\n#include <utility>\n" + arrays(0, x)
    for k, block in enumerate(chain.blocks):
        body = KINDS[block["kind"]](block, x)
        x = Signal(block["output_steps"][-1]["bits"] if "output_steps" in block else x.bits + 1, 2,
                   x.samples * block.get("interpolation", 1) // block.get("decimation", 1))
        source += arrays(k + 1, x) + f"""[[gnu::noinline]] static void block{k}() {{
            auto &x = rails{k}; auto& y = rails{k + 1};
            {body}
        }}\n"""
    return source + f"""extern "C" void plain_chain(const int16_t* codes, int64_t* out) {{
        for (int piece = 0; piece < {pieces}; ++piece) {{
            for (int n = 0; n < {first.samples}; ++n)
                for (int rail = 0; rail < {first.rails}; ++rail) rails0[rail][n] = codes[n * {first.rails} + rail];
            {' '.join(f'block{k}();' for k in range(len(chain.blocks)))}
            for (int n = 0; n < {x.samples}; ++n)
                for (int rail = 0; rail < 2; ++rail) out[2 * n + rail] = rails{len(chain.blocks)}[rail][n];
            codes += {first.samples * first.rails};
            out += {2 * x.samples};
        }}
    }}\n""", pieces * first.samples
