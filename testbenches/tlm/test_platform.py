"""The demo platform, with either processor, against qddc run."""
import subprocess

import pytest

TONE = ('adc = {sample_rate = "10 MHz", bits = 14}\nmixer = {shift = "-fs/4"}\ncic = {stages = 4, decimation = 4}\n'
        'stimulus = {samples = 300007, tones = [{frequency = "2.6 MHz", level_dbfs = -1}]}\n')
GPS = 'adc = {sample_rate = "12 MHz", bits = 3}\nmixer = {shift = "-fs/4"}\ncic = {stages = 3, decimation = 3}\n'
ISM = ('adc = {sample_rate = "250 kHz", bits = 8, complex = true}\nmixer = {shift = "-fs/4"}\n'
       "cic = {stages = 4, decimation = 4, output_bits = 16}\n")


@pytest.fixture(params=["host", "rv32"])
def processor(request):
    return [] if request.param == "host" else ["--firmware", request.getfixturevalue("firmware") / "capture.elf"]


@pytest.fixture
def tone(tmp_path):
    (tmp_path / "d.toml").write_text(TONE)
    return "d.toml"


@pytest.fixture
def check_capture(qddc, platform, processor, tmp_path):
    def check(*arguments, quanta=("1us", "100us", "1ms"), extension="cs32"):
        run = qddc.json("run", *arguments, "--output", f"run.{extension}")
        for quantum in quanta:
            result = platform.json(*arguments, *processor, "--quantum", quantum, "--output", f"soc.{extension}")
            assert (tmp_path / f"soc.{extension}").read_bytes() == (tmp_path / f"run.{extension}").read_bytes()
            assert (result["samples_out"], result["overruns"]) == (run["samples_out"], 0)
        return result
    return check


def test_a_tone_is_captured_whole(check_capture, tone, processor):
    result = check_capture(tone, quanta=("0", "1us", "100us", "1ms"))
    # The firmware wakes at each 16384 of the 75001 outputs, and at the end.
    assert result["interrupts"] == 75001 // 16384 + 1
    assert 0.0300007 < result["simulated_time_s"] < 0.0301
    assert (result["instructions"] is not None) == bool(processor)


@pytest.mark.parametrize("design, recording", [(GPS, "gps_l1_12Msps_if3M.s8"), (ISM, "tfa_250k.cu8"),
                                               (ISM, "wh2_250k.cu8")])
def test_a_recording_is_captured_whole(check_capture, data, tmp_path, design, recording):
    (tmp_path / "d.toml").write_text(design)
    check_capture("d.toml", "--input", data / "radio" / recording)


@pytest.mark.parametrize("settings, warning", [
    ("mixer.shift=-2.55e6 cic.gain_correction=true cic.output_bits=18 fir.taps=21 fir.decimation=2", None),
    ("clock.lanes=8 cic.stages=12 cic.decimation=32", None), ("mixer.shift=fs/2", None),
    ("cic.output_steps=[{bits=32,signed=false,overflow='wrap'}]", None), ("stimulus.samples=3", None),
    ("mixer.initiation_interval=2", "dropped-samples")])
def test_other_architectures_are_captured_whole(check_capture, tone, settings, warning):
    options = [word for setting in ["stimulus.samples=20001", *settings.split()] for word in ("--set", setting)]
    result = check_capture(tone, *options, quanta=["1ms"], extension="txt")
    assert warning is None or warning in [w["code"] for w in result["warnings"]]


@pytest.mark.parametrize("tone_hz, shift, expected_hz", [(2_612_345, "-fs/4", 112_345), (2_300_100, "-fs/4", -199_900),
                                                         (70_777, "none", 70_777)])
def test_find_tone_prints_the_stronger_of_two(platform, firmware, tone, tone_hz, shift, expected_hz):
    tones = f"[{{frequency={tone_hz}, level_dbfs=-7}}, {{frequency={tone_hz + 90_000}, level_dbfs=-12}}]"
    console = platform.json(tone, "--set", f"stimulus.tones={tones}", "--set", f"mixer.shift={shift}",
                            "--firmware", firmware / "find_tone.elf")["console"]
    assert float(console.split()[2]) == pytest.approx(expected_hz, abs=2)  # A bin is 1221 Hz wide.


@pytest.fixture
def compiled(firmware, root, tmp_path):
    def compile_main(body):
        (tmp_path / "f.c").write_text(f'#include "board.h"\nint firmware_main(void) {{ {body}; return 0; }}\n')
        board = root / "tlm/firmware"
        subprocess.run(["riscv64-unknown-elf-gcc", "-march=rv32im", "-mabi=ilp32", "-ffreestanding", "-nostdlib",
                        f"-I{root}/tlm/driver/include", f"-I{board}", "-T", board / "link.ld", board / "start.S",
                        board / "board.c", root / "tlm/driver/driver.c", "f.c", "-lgcc", "-o", "f.elf"],
                       cwd=tmp_path, check=True)
        return "f.elf"
    return compile_main


def test_firmware_that_is_late_is_told_of_its_overruns(platform, compiled, tone):
    elf = compiled("qddc_rx rx; qddc_rx_open(&rx, qddc_rx_mapped_read, qddc_rx_mapped_write, (void*)BOARD_RECEIVER);"
                   "qddc_rx_start(&rx, NULL, 0); while (qddc_rx_running(&rx)) {}"
                   "board_print_number(qddc_rx_register(&rx, QDDC_REG_OVERRUNS))")
    results = [platform.json(tone, "--set", "stimulus.samples=20000", "--firmware", elf, "--quantum", quantum)
               for quantum in ("1us", "1ms")]
    assert results[0] == results[1]
    assert results[0]["overruns"] == int(results[0]["console"]) == 5000 - 1024
    assert "overrun" in [warning["code"] for warning in results[0]["warnings"]]


def test_every_instruction_is_counted(platform, compiled, tone):
    def instructions(turns):
        loop = f'__asm__ volatile("li t0, {turns}; 1: nop; addi t0, t0, -1; bnez t0, 1b" ::: "t0")'
        return platform.json(tone, "--firmware", compiled(loop), "--quantum", "1us")["instructions"]

    assert instructions(2000) - instructions(1) == 3 * 1999


@pytest.mark.parametrize("body, message", [
    ("for (;;) {}", "still running after 100000 instructions"), ("board_sleep()", "no interrupt can come"),
    ("board_read(4)", "crashed"), ("((void (*)(void))0)()", "crashed"), ('__asm__(".word 0")', "crashed"),
    ("((void (*)(void))BOARD_RECEIVER)()", "crashed"), ("__builtin_trap()", "crashed"),
    ('__asm__("ecall")', "crashed"), ("board_read(BOARD_RECEIVER + 0x800)", "4-byte read at 0x10002800"),
    ("board_write(BOARD_RECORDER + RECORDER_SAMPLES, 5)", "4-byte write at 0x10001004"),
    ('board_print("no luck"); return 3', "status 3; see what it printed\nThe console ends with:\nno luck")])
def test_firmware_that_fails_gives_an_error_and_no_output(platform, compiled, tone, tmp_path, body, message):
    (tmp_path / "out.txt").write_text("kept")
    error = platform.json(tone, "--firmware", compiled(body), "--max-instructions", 100000, "--output", "out.txt",
                          status=2)["error"]
    assert error.startswith("f.elf: ") and message in error
    assert (tmp_path / "out.txt").read_text() == "kept"


@pytest.mark.parametrize("place, patch, message", [
    (0, b"text", "byte 0: there is no ELF header"), (4, b"\2", "not for little-endian RV32"),
    (16, b"\1", "not an executable"), (24, b"\0\0\0\0", "entry point 0x00000000 is in no segment"),
    (28, b"\xff\xff\xff\xff", "ends before this program header"), (20, None, "there is no ELF header"),
    (5000, None, "ends before this segment does"), (52 + 32 + 20, b"\xff\xff\xff\xff", "does not fit RAM")])
def test_a_damaged_elf_is_named(platform, firmware, tone, tmp_path, place, patch, message):
    elf = (firmware / "capture.elf").read_bytes()
    (tmp_path / "bad.elf").write_bytes(elf[:place] + (patch + elf[place + len(patch):] if patch else b""))
    error = platform(tone, "--firmware", "bad.elf", status=2).stderr
    assert error.startswith("bad.elf: byte ") and message in error


def test_a_capture_that_outlasts_simulated_time_is_refused(platform, processor, tone):
    slow = ["--set", "stimulus.tones=", "--set", "stimulus.samples=100000", "--set", "adc.sample_rate=0.01"]
    assert "outlasts SystemC's time" in platform(tone, *processor, *slow, status=2).stderr


def test_bad_options_and_input_leave_no_output(platform, processor, tone, tmp_path):
    (tmp_path / "in.txt").write_text("0\n" * 200000 + "9000\n")
    for options, message in [(["--quantum", "soon"], "--quantum: "), (["--quantum", "100"], "--quantum: 100 is out"),
                             (["--input", "in.txt"], "in.txt:200001: 9000 does not fit")]:
        assert message in platform(tone, *processor, *options, "--output", "out.cs32", status=2).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d.toml", "in.txt"]


def test_the_counters_follow_simulated_time_and_mip_shows_the_line(platform, compiled, tone):
    def show(assembly):
        return (f'__asm__ volatile(".option arch, +zicsr; {assembly}" : "=r"(v) :: "t0", "t1");'
                'board_print_number(v); board_print(" ");')

    sleep = "csrr t0, mcycle; csrr t1, minstret; wfi; csrr %0, mcycle; sub t0, %0, t0; csrr %0, minstret;"
    elf = compiled("uint32_t v;" + show("csrr t0, minstret; nop; nop; csrr %0, instret; sub %0, %0, t0")
                   + show("csrr t0, mcycle; nop; csrr %0, cycle; sub %0, %0, t0")
                   + show("li t0, 7; csrw mcycleh, t0; csrr %0, cycleh") + show("csrr %0, mip")
                   + "qddc_rx_start(board_open_receiver(), NULL, 1000);"
                   + show(sleep + "sub t1, %0, t1; sub %0, t0, t1") + show("csrr %0, mip") + show("csrr %0, mcycle"))
    consoles = [platform.json(tone, "--firmware", elf, "--quantum", quantum)["console"] for quantum in ("1us", "1ms")]
    assert consoles[0] == consoles[1]
    retired, cycles, written, low, asleep, high, _ = map(int, consoles[0].split())
    assert (retired, cycles, written, low, high) == (3, 2, 7, 0, 1 << 11)
    assert asleep == pytest.approx(1000 * 400 / 10, abs=200)  # An output takes 400 ns, and a cycle 10.


def test_unicorn_is_not_linked(platform):
    assert "unicorn" not in subprocess.run(["ldd", platform.path], check=True, capture_output=True, text=True).stdout


def test_random_chains_are_captured_whole(qddc, platform, program, tmp_path):
    program("random_chains")(".", 16, 24, "interpolation", "streams", "short")
    for design in sorted(tmp_path.glob("*.toml")):
        for command, output in ((["run"], "run.txt"), ([], "soc.txt")):
            (qddc if command else platform)(*command, design, "--set", "stimulus.samples=3001", "--output", output)
        assert (tmp_path / "soc.txt").read_bytes() == (tmp_path / "run.txt").read_bytes(), design.read_text()
