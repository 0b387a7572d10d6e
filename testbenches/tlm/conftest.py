import pytest


@pytest.fixture
def platform(program):
    return program("qddc-platform")


@pytest.fixture
def firmware(build, platform, root):
    """The folder of the built firmware."""
    folder = build / "share/qddc/firmware"
    if not (folder / "capture.elf").exists():
        pytest.skip("there is no RISC-V compiler")
    if "without Unicorn" in platform(root / "examples/receiver.toml", "--firmware", "none.elf", status=2).stderr:
        pytest.skip("there is no Unicorn")
    return folder
