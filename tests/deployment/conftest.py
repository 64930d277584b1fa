import subprocess
from pathlib import Path

import pytest

from commands import run
from rig.gateway import ROOT


@pytest.fixture(scope="session")
def package():
    return Path(run(ROOT / "scripts/package").strip())


@pytest.fixture(scope="session")
def debian(tmp_path_factory):
    """A bare Debian 12 as a tar file, which gets its packages where this machine does."""
    archive = tmp_path_factory.mktemp("debian") / "root.tar"
    sources = [file for file in [Path("/etc/apt/sources.list"), *Path("/etc/apt/sources.list.d").glob("*")]
               if file.exists() and "bookworm" in file.read_text() and "main" in file.read_text()]
    subprocess.run(["mmdebstrap", "--quiet", "--variant=apt", "--include=ca-certificates",
                    "--customize-hook=sync-in /etc/apt/apt.conf.d /etc/apt/apt.conf.d",
                    "bookworm", archive, *sources], check=True)
    return archive
