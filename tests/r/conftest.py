import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def library(r, tmp_path_factory):
    """A library that holds the R package as a user installs it."""
    folder = tmp_path_factory.mktemp("library")
    command = ["R", "CMD", "INSTALL", "--no-test-load", f"--library={folder}", ROOT / "r_bridge"]
    subprocess.run(command, check=True, capture_output=True)
    return folder
