import re
import shutil
import socket
import subprocess

import pytest


class Server:
    """A qddc serve of the test's own, on a free port of loopback."""

    def __init__(self, qddc, arguments):
        self.process = subprocess.Popen([qddc.path, "serve", *map(str, arguments), "--listen", "0"], cwd=qddc.folder,
                                        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.port = int(re.fullmatch(r"listening on 127\.0\.0\.1:(\d+)\n", self.process.stderr.readline())[1])

    def connect(self, request=b""):
        client = socket.create_connection(("127.0.0.1", self.port), timeout=60)
        client.sendall(request)
        return client

    def exchange(self, request=b""):
        """All that it sends, until it closes the connection."""
        with self.connect(request) as client:
            client.shutdown(socket.SHUT_WR)
            return client.makefile("rb").read()

    def stop(self):
        """Returns what it told the user."""
        self.process.terminate()
        told = self.process.communicate(timeout=60)[1]
        assert self.process.returncode == 0, told
        return told


@pytest.fixture
def serve(qddc, tmp_path):
    servers = []

    def start(design, protocol, *options):
        (tmp_path / "d.toml").write_text(design)
        servers.append(Server(qddc, ["d.toml", "--protocol", protocol, *options]))
        return servers[-1]
    yield start
    for server in servers:
        server.process.kill()
        server.process.wait()


@pytest.fixture
def client(tmp_path):
    """Runs somebody else's program."""
    def run(name, *arguments):
        if not shutil.which(name):
            pytest.skip(f"{name} is not installed")
        return subprocess.run([name, *map(str, arguments)], cwd=tmp_path, capture_output=True, timeout=120)
    return run
