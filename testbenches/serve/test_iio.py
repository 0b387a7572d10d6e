"""qddc serve, as libiio's own programs see it."""
import contextlib

import numpy as np
import pytest

DESIGN = ('adc = {sample_rate = "8 MHz", bits = 12}\nmixer = {shift = "-2 MHz"}\n'
          "cic = {stages = 3, decimation = 8, output_bits = 16}\n"
          'stimulus = {samples = 400003, tones = [{frequency = "2.1 MHz", level_dbfs = -20}]}\n')


@pytest.fixture
def iio(client):
    return lambda server, program, *arguments: client(f"iio_{program}", "-u", f"ip:127.0.0.1:{server.port}", *arguments)


@pytest.fixture
def run(qddc, tmp_path):
    def output(extension, *options):
        qddc("run", "d.toml", *options, "--output", f"run.{extension}")
        return (tmp_path / f"run.{extension}").read_bytes()
    return output


def test_iio_info_lists_the_device(serve, iio):
    done = iio(serve(DESIGN, "iio", "--centre", "100MHz"), "info")
    assert (done.returncode, done.stderr) == (0, b"")
    for text in ["iio:device0: qddc (buffer capable)", "2 channels found",
                 "voltage1:  (input, index: 1, format: le:S16/16>>0)", "sampling_frequency value: 1000000\n",
                 " frequency value: 102000000\n", "hardwaregain value: 0.000000 dB"]:
        assert text in done.stdout.decode()


@pytest.mark.parametrize("setting, stored", [
    ("cic.output_bits=16", "<i2"), ("cic.output_bits=17", "<i4"), ("cic.output_bits=33", "<i8"), ("mixer=", "<i2"),
    ("mixer.shift=[-2e6,-2.05e6]", "<i2"), ("mixer.initiation_interval=2", "<i2"),
    ("changes=[{sample=9999,key='mixer.shift',value=-2.2e6}]", "<i2")])
def test_each_capture_is_that_of_qddc_run(serve, iio, run, setting, stored):
    server = serve(DESIGN, "iio", "--set", setting)
    expected = np.array(run("txt", "--set", setting).split(), dtype=stored).tobytes()
    for buffer in 256, 40000:
        assert iio(server, "readdev", "-b", buffer, "qddc").stdout == expected


def test_one_channel_and_a_count_can_be_chosen(serve, iio, run):
    done = iio(serve(DESIGN, "iio"), "readdev", "-s", 1000, "qddc", "voltage1")
    assert (done.returncode, done.stdout) == (0, np.frombuffer(run("cs16"), "<i2")[1:2000:2].tobytes())


def test_frequency_and_gain_can_be_set(serve, iio, run):
    server = serve(DESIGN, "iio")
    assert iio(server, "attr", "-c", "qddc", "voltage0", "frequency", 2_125_000).returncode == 0
    assert iio(server, "attr", "-d", "qddc", "hardwaregain", 6.5).returncode == 0
    assert iio(server, "attr", "-c", "qddc", "voltage1", "frequency").stdout.split() == [b"2125000"]
    for name, value in [("frequency", 4_000_001), ("frequency", "nan"), ("sampling_frequency", 5),
                        ("hardwaregain", "loud")]:
        assert iio(server, "attr", "-d", "qddc", name, value).returncode != 0
    expected = run("cs16", "--set", "mixer.shift=-2.125e6", "--set", "adc.input_gain_db=6.5")
    assert iio(server, "readdev", "qddc").stdout == expected
    assert server.stop().count("refused frequency") == 1


def test_a_retune_reaches_a_capture_that_is_under_way(serve, iio):
    server = serve(DESIGN, "iio")
    with server.connect(b"OPEN qddc 1 00000003\n") as connection:
        replies = connection.makefile("rb")
        assert replies.readline() == b"0\n"

        def tone_hz():
            connection.sendall(b"READBUF qddc 40000\n")
            data = b""
            while len(data) < 40000:
                size = int(replies.readline())
                assert data or replies.readline() == b"00000003\n"
                data += replies.read(size)
            last = np.frombuffer(data, "<i2")[-2000:].astype(float).view(complex)
            return np.angle(np.vdot(last[:-1], last[1:])) / (2 * np.pi) * 1e6

        assert tone_hz() == pytest.approx(100e3, abs=50)
        iio(server, "attr", "-d", "qddc", "frequency", 2_130_000)
        assert tone_hz() == pytest.approx(-30e3, abs=50)


def test_a_loop_repeats_the_input_through_a_chain_that_runs_on(serve, iio, run, tmp_path):
    codes = np.random.default_rng(2).integers(-2048, 2048, 1001).astype("<i2")
    codes.tofile(tmp_path / "once.s16")
    np.tile(codes, 80).tofile(tmp_path / "often.s16")
    server = serve(DESIGN, "iio", "--input", "once.s16", "--loop")
    assert iio(server, "readdev", "-s", 10010, "qddc").stdout == run("cs16", "--input", "often.s16")
    assert b"hardwaregain" not in iio(server, "info").stdout


def test_it_outlives_clients_that_send_nonsense_stall_or_vanish(serve, iio, run):
    server = serve(DESIGN, "iio", "--loop")
    opening = b"OPEN qddc 18446744073709551615 00000003\n"
    endless = opening + b"READBUF qddc 18446744073709551615\n"
    for request, reply in [(b"HELLO\n", b"-22\n"), (b"READ other x\n", b"-19\n"), (b"READBUF qddc 4\n", b"-9\n"),
                           (b"OPEN qddc 4 00000004\n", b"-22\n"), (opening * 2, b"0\n-16\n"),
                           (b"WRITE qddc frequency 99999999999\n", b"-27\n"), (b"WRITE qddc frequency 9\n1", b"")]:
        assert server.exchange(request) == reply
    stalled = [server.connect(request) for request in [endless, b"REA", b"x" * 9000, bytes(range(256))] * 12]
    server.connect(endless).close()
    assert iio(server, "readdev", "-s", 50000, "qddc").stdout == run("cs16")
    server.stop()
    for connection in stalled:
        connection.close()


@pytest.mark.parametrize("request_, reply", [
    (b"TIMEOUT".ljust(4095) + b"\n", b"0\n"), (b"TIMEOUT".ljust(4096), b"-7\n"),
    (b"WRITE qddc hardwaregain 4096\n" + b"3".ljust(4096), b"4096\n"), (b"WRITE qddc hardwaregain 4097\n", b"-27\n")],
    ids=["longest command", "longer command", "longest value", "longer value"])
def test_a_command_and_a_value_have_at_most_4096_bytes(serve, request_, reply):
    with serve(DESIGN, "iio").connect(request_) as connection:
        assert connection.makefile("rb").readline() == reply


def test_a_33rd_client_cuts_off_the_idlest(serve):
    def is_served(connection):
        connection.sendall(b"TIMEOUT 1\n")
        return connection.recv(2) == b"0\n"

    server = serve(DESIGN, "iio")
    with contextlib.ExitStack() as stack:
        connections = []
        for _ in range(33):
            connections.append(stack.enter_context(server.connect()))
            assert is_served(connections[-1]) and is_served(connections[0])
        assert connections[1].recv(1) == b""
        assert all(map(is_served, connections[2:]))
    assert server.stop().count("more than 32 clients") == 1
