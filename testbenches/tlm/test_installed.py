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


def configure_around(root, folder, systemc):
    """Configures a project that has a SystemC of its own, and qddc within it."""
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.22)\nproject(mine CXX)\n{systemc}\n"
                                           f"add_subdirectory({root} qddc)\n")
    return subprocess.run(["cmake", "-S", ".", "-B", "build", "-G", "Ninja"], cwd=folder, capture_output=True,
                          text=True)


def test_it_configures_beside_a_systemc_that_is_not_built_yet(root, tmp_path):
    (tmp_path / "kernel.cpp").touch()
    done = configure_around(root, tmp_path, "add_library(systemc kernel.cpp)\n"
                                            "add_library(SystemC::systemc ALIAS systemc)")
    assert done.returncode == 0, done.stderr
    assert b"libsystemc.a" in subprocess.check_output(["ninja", "-t", "query", "qddc/bin/qddc-platform"],
                                                      cwd=tmp_path / "build")


def test_a_systemc_that_is_too_old_is_named(root, tmp_path):
    (tmp_path / "systemc").write_text("#define SC_VERSION_MAJOR 2\n#define SC_VERSION_MINOR 3\n"
                                      "#define SC_VERSION_PATCH 1\nint main() {}\n")
    done = configure_around(root, tmp_path, "add_library(SystemC::systemc INTERFACE IMPORTED)\n"
                                            f"target_include_directories(SystemC::systemc INTERFACE {tmp_path})")
    assert done.returncode != 0 and "older than 2.3.3" in done.stderr
