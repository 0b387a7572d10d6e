"""A user's project, outside the checkout, against an installed qddc."""
import shutil
import subprocess


def test_a_users_sink_binds_to_the_installed_chain(prefix, tmp_path):
    shutil.copytree(prefix / "share/qddc/examples/own_sink", tmp_path / "project")
    subprocess.run(["cmake", "-S", "project", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"], cwd=tmp_path, check=True)
    subprocess.run(["cmake", "--build", "build"], cwd=tmp_path, check=True)

    def run(*overrides):
        return subprocess.check_output([tmp_path / "build/own_sink", *overrides], text=True)

    # 65536 / 16 / 32 packets. The output that follows a packet comes 16 cycles into the 101 until the next read.
    assert run() == f"128 packets, 0 samples dropped, latency 12 to {12 + 101 - 16} cycles\n"
    assert ", 0 samples dropped" not in run("cic.fifo_depth=2")
