"""Install tsnl in each way that users do, and test it on the oldest and the newest stack."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from scripts.conda_forge import create
from scripts.vignettes import BLOCK, ROOT

NOBODY = 65534


def lowest_versions():
    """Each dependency, pinned at the lowest version that pyproject.toml allows."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    return [requirement.replace(">=", "==") for requirement in needed]


STACKS = {"3.11": lowest_versions(), "3.13": ["pandas>=3"]}


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def run_example(python, folder, home, **options):
    """Run the README's example in `folder`, where no checkout can be imported."""
    example = BLOCK.search((ROOT / "README.md").read_text(encoding="utf-8"))["code"]
    check = f"import sys, tsnl; assert tsnl.__file__.startswith(sys.prefix)\n{example}"
    environment = {"HOME": str(home), "MPLBACKEND": "Agg", "PATH": os.defpath}
    run(python, "-c", check, cwd=folder, env=environment, stdout=subprocess.DEVNULL, **options)
    run(python.with_name("tsnl"), "--version", cwd=folder, env=environment, **options)


def run_example_read_only(python, scratch):
    """The same, when neither the installation nor the home folder can be written."""
    package = next(python.parents[1].glob("lib/python3.*/site-packages/tsnl"))
    home = scratch / "read-only home"
    home.mkdir(exist_ok=True)
    for cache in list(package.rglob("__pycache__")):
        shutil.rmtree(cache)
    run("chmod", "-R", "a-w", package, home)
    try:
        # Permissions do not bind root.
        user = {"user": NOBODY, "group": NOBODY} if os.geteuid() == 0 else {}
        run_example(python, home, home, **user)
    finally:
        run("chmod", "-R", "u+w", package, home)
    if any(package.rglob("__pycache__")) or any(home.iterdir()):
        raise SystemExit("The installation was not read-only after all.")


def main(scratch):
    scratch.chmod(0o755)
    run(
        sys.executable, "-m", "build", "--outdir", scratch / "dist", ROOT, stdout=subprocess.DEVNULL
    )
    wheel, sdist = (next(scratch.glob(f"dist/*{suffix}")) for suffix in (".whl", ".tar.gz"))
    for version, pins in STACKS.items():
        print(f"Python {version} with {', '.join(pins)}", flush=True)
        create(scratch / version, [f"python={version}", "pip"])
        python = scratch / version / "bin" / "python"
        install = (python, "-m", "pip", "install", "--quiet")
        run(*install, f"{wheel}[test,dask]", *pins)
        run(python, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", cwd=ROOT)
        run_example(python, scratch, scratch)
    for source in (sdist, f"git+{ROOT.as_uri()}"):
        print(f"Installing {source}", flush=True)
        run(*install, "--force-reinstall", "--no-deps", source)
        run_example(python, scratch, scratch)
    run_example_read_only(python, scratch)
    print("Every installation ran the README's example.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
