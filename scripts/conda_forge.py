"""Create an environment from conda-forge: `conda_forge.py PREFIX [--file FILE] [SPEC ...]`.

It uses micromamba, mamba or conda from PATH. With none of them it installs py-rattler, the
same solver as a Python package, into a small environment beside PREFIX.
"""

import argparse
import asyncio
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path


def read_specs(file: Path) -> list[str]:
    listed = file.read_text().split("dependencies:")[1]
    return re.findall(r"^\s*-\s*([^#\n]*[^#\s])", listed, re.MULTILINE)


def create(prefix: Path, specs: list[str]) -> None:
    prefix = prefix.resolve()
    if (prefix / "conda-meta").is_dir():
        shutil.rmtree(prefix)
    manager = next(filter(shutil.which, ("micromamba", "mamba", "conda")), None)
    print(f"Installing {len(specs)} conda-forge packages into {prefix}", flush=True)
    if manager:
        options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
        subprocess.run([manager, "create", *options, "--prefix", prefix, *specs], check=True)
    elif importlib.util.find_spec("rattler"):
        asyncio.run(create_with_rattler(prefix, specs))
        os._exit(0)  # The work is done, and rattler's threads can crash a normal exit.
    else:
        helper = prefix.parent / "rattler"
        python = helper / "bin" / "python"
        subprocess.run([sys.executable, "-m", "venv", helper], check=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", "py-rattler>=0.22,<1"], check=True
        )
        subprocess.run([python, __file__, prefix, *specs], check=True)


async def create_with_rattler(prefix: Path, specs: list[str]) -> None:
    from rattler import Gateway, VirtualPackage, install, solve

    cache = prefix.parent / "rattler" / "cache"
    records = await solve(
        ["conda-forge"], specs, Gateway(cache_dir=cache), virtual_packages=VirtualPackage.detect()
    )
    await install(records, prefix, cache_dir=cache, execute_link_scripts=True, show_progress=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path)
    parser.add_argument("specs", nargs="*")
    parser.add_argument("--file", type=Path, help="an environment.yml")
    arguments = parser.parse_args()
    create(
        arguments.prefix, arguments.specs + (read_specs(arguments.file) if arguments.file else [])
    )
