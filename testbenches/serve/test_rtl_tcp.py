"""qddc serve as an rtl_tcp server, and what both protocols share."""
import json
import struct
import time

import numpy as np
import pytest

DESIGN = ('adc = {sample_rate = "1 MHz", bits = 12}\nmixer = {shift = "-250 kHz"}\n'
          "cic = {stages = 3, decimation = 4, output_bits = 12}\n"
          'stimulus = {samples = 200003, tones = [{frequency = "270 kHz", level_dbfs = -10}]}\n')
FREQUENCY, SAMPLE_RATE, GAIN, BIAS_TEE = 1, 2, 4, 14


def commands(*pairs):
    return b"".join(struct.pack(">Bi", *pair) for pair in pairs)


def samples(server, request=b""):
    received = server.exchange(request)
    assert received[:4] == b"RTL0"
    return received[12:]


@pytest.fixture
def top_bytes(qddc, tmp_path):
    def of_run(*settings, bits=12):
        qddc("run", "d.toml", *(word for setting in settings for word in ("--set", setting)), "--output", "run.txt")
        values = np.loadtxt(tmp_path / "run.txt", dtype=np.int64)
        return (values * 256 // 2 ** bits + 128).astype(np.uint8).tobytes()
    return of_run


@pytest.mark.parametrize("bits", [5, 12, 40])
def test_each_connection_gets_the_top_8_bits_of_qddc_run(serve, top_bytes, bits):
    server = serve(DESIGN, "rtl_tcp", "--set", f"cic.output_bits={bits}")
    assert samples(server) == samples(server) == top_bytes(f"cic.output_bits={bits}", bits=bits)


def test_tuning_and_gain_act_for_the_client_that_asks(serve, top_bytes):
    server = serve(DESIGN, "rtl_tcp", "--centre", "100MHz")
    asked = commands((SAMPLE_RATE, 250_000), (FREQUENCY, 100_281_250), (GAIN, -65))
    assert samples(server, asked) == top_bytes("mixer.shift=-281250", "adc.input_gain_db=-6.5")
    assert samples(server) == top_bytes()
    assert "ignored" not in server.stop()


def test_what_the_design_cannot_do_is_ignored_with_one_message(serve, top_bytes):
    server = serve(DESIGN, "rtl_tcp", "--set", "mixer.shift=-fs/4")
    asked = commands((FREQUENCY, 260_000), (SAMPLE_RATE, 2_048_000), (GAIN, 9000), (BIAS_TEE, 1)) * 3
    assert samples(server, asked) == samples(server, asked) == top_bytes("mixer.shift=-fs/4")
    assert [line.split()[1:3] for line in server.stop().splitlines() if line.startswith("ignored")] == [
        ["tuning", "to"], ["a", "sample"], ["a", "gain"], ["command", "14,"]]


def test_real_time_gives_no_sample_before_the_adc_would_take_it(serve, top_bytes):
    server = serve(DESIGN, "rtl_tcp", "--real-time", "--set", "stimulus.samples=500000")
    start = time.monotonic()
    received = samples(server)
    assert time.monotonic() - start >= 0.5
    assert received == top_bytes("stimulus.samples=500000")


def test_it_outlives_clients_that_send_nonsense_stall_or_vanish(serve, top_bytes):
    server = serve(DESIGN, "rtl_tcp", "--loop")
    with server.connect(), server.connect(b"\1\0"), server.connect(np.random.default_rng(3).bytes(20000)):
        server.connect().close()
        expected = top_bytes()
        with server.connect() as good:
            assert good.makefile("rb").read(12 + len(expected))[12:] == expected
        server.stop()


def test_rtl_433_decodes_a_weather_sensor(serve, client, data):
    design = ('adc = {sample_rate = "250 kHz", bits = 8, complex = true}\nmixer = {shift = "0 Hz"}\n'
              "cic = {stages = 4, decimation = 4, output_bits = 8}\n")
    server = serve(design, "rtl_tcp", "--input", data / "radio/tfa_250k.cu8", "--centre", "433.92MHz", "--loop")

    def decoded(frequency):
        done = client("rtl_433", "-c", 0, "-d", f"rtl_tcp:127.0.0.1:{server.port}", "-s", 62500, "-f", frequency,
                      "-n", 600_000, "-F", "json")
        messages = map(json.loads, done.stdout.splitlines())
        return {(m["model"], m["id"], m["temperature_C"]) for m in messages if "model" in m}

    assert decoded("433.98M") == {("TFA-TwinPlus", 7, 23.9)}
    assert decoded("433.86M") == set()


@pytest.mark.parametrize("options, message", [
    ("--protocol vita", "--protocol: "), ("--protocol iio --listen 127.0.0.1:65536", "--listen: "),
    ("--protocol iio --input -", "cannot be read again"), ("--protocol iio --input none.s16", "none.s16"),
    ("--protocol iio --centre high", "--centre: ")])
def test_bad_options_are_refused_before_it_listens(qddc, tmp_path, options, message):
    (tmp_path / "d.toml").write_text(DESIGN)
    error = qddc("serve", "d.toml", *options.split(), *["--listen", "0"] * ("--listen" not in options), status=2).stderr
    assert message in error and "listening" not in error


def test_a_port_that_is_taken_is_named(serve, qddc):
    port = serve(DESIGN, "rtl_tcp").port
    error = qddc("serve", "d.toml", "--protocol", "iio", "--listen", port, status=2).stderr
    assert f"cannot listen on port {port}" in error
