"""What scripts/setup would install on each system, and what an installed qddc says of the code inside it."""
import os
import subprocess

import pytest


@pytest.fixture
def setup(root, tmp_path):
    """Runs it on a system that has no package yet, and whose apt-get only prints its arguments."""
    for name, body in {"apt-get": 'echo "$@"', "dpkg-query": "exit 1", "sudo": 'exec "$@"'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    def run(release, *arguments):
        (tmp_path / "os-release").write_text(release)
        variables = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "QDDC_OS_RELEASE": str(tmp_path / "os-release")}
        done = subprocess.run([root / "scripts/setup", *arguments], env=os.environ | variables, capture_output=True,
                              text=True)
        return done.returncode, done.stderr
    return run


@pytest.mark.parametrize("release", ['ID=debian\nVERSION_ID="11"\n', 'ID=ubuntu\nVERSION_ID="22.04"\n'])
def test_an_old_system_is_refused_before_anything_is_installed(setup, release):
    status, said = setup(release)
    assert status == 2 and "too old" in said and "install" not in said


@pytest.mark.parametrize("release, has_browser", [('ID=debian\nVERSION_ID="12"\n', True), ("ID=debian\n", True),
                                                  ('ID=ubuntu\nVERSION_ID="24.04"\n', False)])
def test_only_debian_gets_chromium(setup, release, has_browser):
    status, said = setup(release)
    assert status == 0 and "libsystemc-dev" in said and ("chromium" in said) == has_browser


def test_the_essential_packages_leave_out_the_cross_compiler(setup):
    assert "riscv" in setup("ID=debian\n", "build")[1]
    _, said = setup("ID=debian\n", "--essential", "build")
    assert "libjs-dygraphs" in said and "riscv" not in said


@pytest.mark.skipif(not os.path.exists("/etc/debian_version"), reason="the notices come from Debian's packages")
def test_each_library_that_is_compiled_in_has_its_notice(prefix):
    for library in "Boost CLI11 dygraphs Eigen fmt Highway nlohmann_json Random123 SystemC tomlplusplus".split():
        assert "opyright" in (prefix / f"share/doc/qddc/notices/{library}.txt").read_text()
