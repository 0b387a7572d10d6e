"""Fixtures that run the tools which a core's user has."""
import shutil
import subprocess

import pytest


@pytest.fixture
def tool(tmp_path):
    def run(name, *arguments):
        if shutil.which(name) is None:
            pytest.skip(f"{name} is not installed")
        return subprocess.run([name, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True)
    return run


@pytest.fixture
def bench(tool):
    """Runs the bench in a folder on a simulator."""
    def run(folder="core", *options, name="ddc", simulator="icarus"):
        tool("iverilog" if simulator == "icarus" else simulator, "-V")
        return tool("sh", f"{folder}/{name}_bench.sh", simulator, *options)
    return run
