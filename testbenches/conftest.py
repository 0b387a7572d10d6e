"""Fixtures for the tests that use qddc as its users do: through its programs and files."""
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("QDDC_BUILD", ROOT / "build")).resolve()
# What CTest sets so that Python can load a sanitized library. qddc's own programs must not inherit it.
PRELOAD = {}
if "asan" in os.environ.get("LD_PRELOAD", ""):
    PRELOAD = {name: os.environ.pop(name, "") for name in ("LD_PRELOAD", "LSAN_OPTIONS")}


class Program:
    """Runs one of the built programs in the test's own folder, and insists on the exit status."""

    def __init__(self, name, folder):
        self.path = BUILD / "bin" / name
        self.folder = folder

    def __call__(self, *arguments, status=0, **options):
        options.setdefault("text", True)
        done = subprocess.run([self.path, *map(str, arguments)], cwd=self.folder, capture_output=True, timeout=600,
                              **options)
        assert done.returncode == status, (done.stdout, done.stderr)
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def sanitized():
    return b"__asan_init" in (BUILD / "bin/qddc").read_bytes()


@pytest.fixture(scope="session")
def loader_environment():
    """For another program that loads the golden library."""
    return os.environ | PRELOAD


@pytest.fixture
def program(tmp_path):
    return lambda name: Program(name, tmp_path)


@pytest.fixture
def qddc(program):
    return program("qddc")


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("QDDC_REFERENCE_DATA")
    if not folder:
        pytest.skip("QDDC_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installed qddc, moved after it was installed."""
    folder = tmp_path_factory.mktemp("install")
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder / "first"], check=True, capture_output=True)
    return (folder / "first").rename(folder / "moved")


def pytest_sessionfinish(session, exitstatus):
    """Tells CTest of a file whose tests were all skipped."""
    results = session.config.pluginmanager.get_plugin("terminalreporter").stats
    if exitstatus == 0 and results.get("skipped") and not results.get("passed"):
        session.exitstatus = 77
