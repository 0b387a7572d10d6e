"""What a platform engineer does with an installed qddc."""
import shutil
import subprocess


def test_the_generated_register_files_are_current(root):
    assert subprocess.run([root / "scripts/make-registers", "--check"]).returncode == 0


def test_a_users_bus_binds_to_the_installed_peripheral(prefix, qddc, root, tmp_path):
    shutil.copytree(prefix / "share/qddc/examples/own_platform", tmp_path / "project")
    for command in (["-S", "project", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"], ["--build", "build"]):
        subprocess.run(["cmake", *command], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "build/own_platform"], check=True, capture_output=True, text=True).stdout
    qddc("run", root / "examples/receiver.toml", "--set", "stimulus.samples=100000", "--output", "run.txt")
    assert printed.split() == (tmp_path / "run.txt").read_text().split()
    assert not any("unicorn" in path.read_text() for path in prefix.glob("lib*/**/*.cmake"))
