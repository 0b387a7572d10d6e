"""Two commands that write the same files at once leave the files of one of them."""
import os
import subprocess
import time

import pytest

SLOW_DISK = """
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* Pauses after the first file, for long enough that another run could write all of its own. */
int rename(const char* from, const char* to) {
    static int paused;
    const int result = renameat(AT_FDCWD, from, AT_FDCWD, to);
    if (to[0] == 'o' && !paused++) sleep(1);
    return result;
}
"""
DESIGN = "adc = {sample_rate = 1e6, bits = 8}\ncic = {stages = 1, decimation = 2}\nstimulus = {samples = 2000}\n"


@pytest.mark.parametrize("command", [
    "vectors d.toml --output {}", "run d.toml --output {}/a.sigmf-meta",
    "run d.toml --output {0}/a.sigmf-meta --report {0}/a.html", "explore s.toml --best {0}/a.toml --report {0}/a.html"])
def test_the_later_run_waits_for_a_slow_one(qddc, sanitized, tmp_path, command):
    if sanitized:
        pytest.skip("the sanitizers' runtime must be the first library")
    (tmp_path / "d.toml").write_text(DESIGN)
    (tmp_path / "s.toml").write_text(DESIGN + 'goal = {show = "output_bits"}')
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", "slow.so"], input=SLOW_DISK, text=True, cwd=tmp_path,
                   check=True)

    def files(folder):
        return {path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    for folder in ("out", "alone"):
        (tmp_path / folder).mkdir()
    with subprocess.Popen([qddc.path, *command.format("out").split(), "--set", "cic.decimation=5"], cwd=tmp_path,
                          env=os.environ | {"LD_PRELOAD": "./slow.so"}, stdout=subprocess.DEVNULL) as slow:
        while slow.poll() is None and not list((tmp_path / "out").glob("[!.]*")):
            time.sleep(0.002)
        qddc(*command.format("out").split())
    qddc(*command.format("alone").split())
    assert slow.returncode == 0 and files("out") == files("alone")
