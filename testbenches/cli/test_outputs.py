"""Whatever goes wrong while a command writes, it costs no file and does not exit 0."""
import json
import os
import resource
import shutil
import signal
import subprocess
import time

import pytest

DESIGN = """
adc = {sample_rate = 1e6, bits = 8}
cic = {stages = 1, decimation = 2}
stimulus = {samples = 4096}
"""
CODES = [(n * n * 37 + n) % 256 - 128 for n in range(512)]
CAPTURE = "--input in.txt --actual actual.txt"
PINS = "--set adc.bits=8 --set cic.stages=1 --set cic.decimation=2"

# Each command's line up to the name of its output, and the files that it reads.
WRITERS = {
    "run --output": ("qddc run d.toml --input in.txt --output-format txt --output", "d.toml in.txt"),
    "run --report": ("qddc run d.toml --input in.txt --report", "d.toml in.txt"),
    "run --vcd": ("qddc run d.toml --input in.txt --vcd", "d.toml in.txt"),
    "describe": ("qddc describe d.toml --set fir.coefficients=[1,2,1] --coe", "d.toml"),
    "measure": ("qddc measure in.txt --report", "in.txt"),
    "compare": (f"qddc compare d.toml {CAPTURE} --junit", "d.toml in.txt actual.txt"),
    "match": (f"qddc match {CAPTURE} {PINS} --output", "in.txt actual.txt"),
    "explore --output": ("qddc explore s.toml --output", "s.toml"),
    "explore --best": ("qddc explore s.toml --best", "s.toml"),
    "explore --report": ("qddc explore s.toml --report", "s.toml"),
    "platform": ("qddc-platform d.toml --input in.txt --output-format txt --output", "d.toml in.txt"),
}
VECTORS = "qddc vectors d.toml --output set"
SET_FILES = ["design.toml", "input.txt", "input.hex", "output.txt", "output.hex", "manifest.json"]
STOPS = [signal.SIGINT, signal.SIGTERM, signal.SIGKILL]


class Desk:
    """A folder of a user's files, in which commands run."""

    def __init__(self, build, folder):
        self.programs, self.folder = build / "bin", folder
        (folder / "set").mkdir()
        for name, text in {
                "d.toml": DESIGN, "s.toml": DESIGN + 'sweep.cic.stages = [1, 2]\ngoal.maximize = "samples_out"\n',
                "in.txt": "".join(f"{code}\n" for code in CODES),
                "actual.txt": "".join(f"{a + b}\n" for a, b in zip(CODES[::2], CODES[1::2])),
                "out": "precious\n", **{f"set/{name}": "precious\n" for name in SET_FILES}}.items():
            (folder / name).write_text(text)

    def files(self):
        return {path: path.is_file() and path.read_bytes() for path in self.folder.rglob("*")}

    def start(self, line, **options):
        name, *arguments = line.split()
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.Popen([self.programs / name, *arguments], cwd=self.folder, text=True, **options)

    def run(self, line, status=0, **options):
        process = self.start(line, **options)
        printed = process.communicate(timeout=600)
        assert process.returncode == status, printed
        return printed

    def refusal(self, line, **options):
        """The message of a command that must fail and change nothing."""
        before = self.files()
        message = self.run(line, 2, **options)[1]
        assert self.files() == before
        return message


@pytest.fixture
def desk(build, tmp_path):
    return Desk(build, tmp_path)


@pytest.fixture(params=WRITERS)
def failing_line(request, sanitized):
    if sanitized and request.param == "platform":
        pytest.skip("after SystemC has switched stacks, ASan mistakes the frames that an exception left for live ones")
    return WRITERS[request.param][0]


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def files_of_at_most(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def interruptible():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_full_disk_leaves_the_old_file(desk, failing_line):
    assert "cannot write: File too large" in desk.refusal(f"{failing_line} out", preexec_fn=files_of_at_most(16))
    assert "/dev/full: cannot write: No space left" in desk.refusal(f"{failing_line} /dev/full")
    desk.run(f"{failing_line} out")
    assert "precious" not in (desk.folder / "out").read_text()


def test_an_output_into_a_closed_pipe_is_an_error(desk, closed_pipe, failing_line):
    assert "standard output: cannot write: Broken pipe" in desk.refusal(f"{failing_line} -", stdout=closed_pipe)


@pytest.mark.parametrize("line", [f"{line} out" for line, _ in WRITERS.values()] + [
    VECTORS, "qddc run d.toml --json", "qddc --version", "qddc run --help", "qddc-platform --help"])
def test_a_report_that_cannot_be_printed_is_an_error(desk, closed_pipe, line):
    with open("/dev/full", "w") as full:
        for options in [{"stdout": full}, {"stdout": closed_pipe}, {"preexec_fn": lambda: os.close(1)}]:
            assert "standard output: cannot write" in desk.run(line, 2, **options)[1]


def test_a_file_never_stands_in_for_a_closed_standard_output(desk):
    line = "qddc run d.toml --output-format txt --output out --report -"
    assert "standard output: cannot write" in desk.refusal(line, preexec_fn=lambda: os.close(1))


@pytest.mark.parametrize("writer", WRITERS)
def test_an_input_is_never_an_output_under_any_name(desk, writer):
    line, inputs = WRITERS[writer]
    for name in inputs.split():
        os.symlink(name, desk.folder / f"soft-{name}")
        os.link(desk.folder / name, desk.folder / f"hard-{name}")
        for alias in [f"set/../{name}", f"soft-{name}", f"hard-{name}"]:
            assert f"{alias}: the output would replace the input {name}" in desk.refusal(f"{line} {alias}")
        with open(desk.folder / name, "a") as appended:
            assert "standard output: the output would" in desk.refusal(f"{line} out", stdout=appended)


def test_inputs_that_the_command_line_does_not_name_are_safe_too(desk):
    (desk.folder / "a.sigmf-meta").write_text(json.dumps({"global": {"core:datatype": "ri8", "core:dataset": "out"}}))
    assert "replace the input out" in desk.refusal("qddc run d.toml --input a.sigmf-meta --report out")
    with open(desk.folder / "in.txt") as codes:
        assert "on standard input" in desk.refusal("qddc run d.toml --input - --output in.txt", stdin=codes)


def test_the_firmware_and_the_shards_are_inputs(desk):
    assert "replace the input out" in desk.refusal("qddc-platform d.toml --firmware out --output out")
    assert "replace the input out" in desk.refusal("qddc explore s.toml --merge out --output out")


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/stderr", "/dev/fd/1", "/proc/self/fd/2"])
def test_a_log_that_is_named_by_its_descriptor_is_added_to(desk, name):
    with open(desk.folder / "out", "a") as log:
        desk.run(f"{WRITERS['describe'][0]} {name}", stdout=log, stderr=log)
    assert (desk.folder / "out").read_text().startswith("precious\nradix=10;")


def test_standard_output_carries_one_thing_under_any_name(desk):
    assert "only one thing" in desk.refusal("qddc run d.toml --output /dev/stdout --json")


def test_a_studys_progress_takes_no_other_files_place(desk):
    assert "two outputs" in desk.refusal("qddc explore s.toml --output r.csv --best r.csv.progress")
    for text in ["notes\n", "x" * 2_000_000]:
        (desk.folder / "r.csv.progress").write_text(text)
        assert "is not its own" in desk.refusal("qddc explore s.toml --output r.csv")


def test_both_files_of_a_recording_stay_if_one_cannot_be_written(desk):
    shutil.copy(desk.folder / "out", desk.folder / "a.sigmf-data")
    os.symlink("/dev/full", desk.folder / "a.sigmf-meta")
    assert "No space left" in desk.refusal("qddc run d.toml --output a.sigmf-meta")


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("writer", [name for name, (_, inputs) in WRITERS.items() if "in.txt" in inputs])
def test_a_kill_leaves_the_old_file_and_nothing_else(desk, writer, stop):
    os.mkfifo(desk.folder / "in.s64")
    before = desk.files()
    process = desk.start(WRITERS[writer][0].replace("in.txt", "in.s64") + " out", preexec_fn=interruptible)
    with open(desk.folder / "in.s64", "wb") as pipe:
        pipe.write(bytes(1_200_000))  # More than a pipe holds, so the command is under way.
        pipe.flush()
        process.send_signal(stop)
        process.communicate()
    assert (process.returncode, desk.files()) == (-stop, before)


@pytest.mark.parametrize("stop", STOPS)
def test_a_killed_study_leaves_the_old_files_and_no_worker(desk, stop):
    os.mkfifo(desk.folder / "best")
    before = desk.files()
    for _ in range(10):  # The kill comes at about the moment when the workers start.
        process = desk.start("qddc explore s.toml --set stimulus.samples=1e12 --report out --best best",
                             preexec_fn=interruptible, start_new_session=True)
        with open(desk.folder / "best"):
            process.send_signal(stop)
            try:
                process.communicate(timeout=60)  # A worker would hold the pipes open.
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                raise
        assert (process.returncode, desk.files()) == (-stop, before)


def test_a_study_under_nohup_loses_no_point_to_a_hangup(desk):
    process = desk.start("qddc explore s.toml --set stimulus.samples=4e6 --json", start_new_session=True,
                         preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    while process.poll() is None:
        os.killpg(process.pid, signal.SIGHUP)
        time.sleep(0.001)
    assert [point["metrics"] for point in json.load(process.stdout)["points"]] == [{"samples_out": 2e6}] * 2


@pytest.mark.parametrize("name", SET_FILES)
def test_a_vector_set_stays_whole_if_one_file_cannot_be_written(desk, name):
    (desk.folder / "set" / name).unlink()
    os.symlink("/dev/full", desk.folder / "set" / name)
    assert f"set/{name}: cannot write: No space left" in desk.refusal(VECTORS)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_vector_set_never_replaces_its_design(desk, link):
    (desk.folder / "set/output.txt").unlink()
    link(desk.folder / "d.toml", desk.folder / "set/output.txt")
    assert "replace the input d.toml" in desk.refusal(VECTORS)


@pytest.mark.parametrize("stop", STOPS)
def test_a_kill_leaves_the_old_vector_set(desk, stop):
    # The command opens the first pipe when it has written some of the set, and then waits for the second's reader.
    for name in ["set/output.txt", "set/output.hex"]:
        (desk.folder / name).unlink()
        os.mkfifo(desk.folder / name)
    before = desk.files()
    process = desk.start(VECTORS, preexec_fn=interruptible)
    with open(desk.folder / "set/output.txt"):
        process.send_signal(stop)
        process.communicate()
    assert (process.returncode, desk.files()) == (-stop, before)
