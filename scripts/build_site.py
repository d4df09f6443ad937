"""Build the manual as a site with search and an API reference. Any warning is an error.

`python -m scripts.build_site FOLDER`. The pages are those of the repository, and the reference is
made from the public names.
"""

import inspect
import re
import shutil
import sys
import tempfile
from pathlib import Path

from docutils.nodes import SkipNode, math_block
from latex2mathml.converter import convert
from sphinx.cmd.build import build_main

import tsnl
from scripts.vignettes import ROOT
from tests.recorded.interface import HOOKS, MODULES
from tsnl.series.transforms import Transform

SECTIONS = {
    "Start": ["tutorial", "choosing", "results", "translation"],
    "Models": [
        *("auto", "threshold", "smooth-transition", "expar", "subset-var", "partitioned-var"),
        *("regime-systems", "cointegration", "extending"),
    ],
    "Analysis": ["linearity", "forecasting", "evaluation", "inference", "structural", "tables"],
    "Beyond Python": ["r", "frameworks", "files", "command-line"],
    "Evidence": ["skill", "replication", "benchmarks"],
    "Look up": ["conventions", "upgrading", "limits", "saved-format", "architecture"],
}
INTERNAL = {"Model", "Saved", "_Change"}  # Bases that users never meet.
COPIED = ["docs", "vignettes", "r_bridge/vignettes", "data/README.md", "CONTRIBUTING.md", "LICENSE"]
CONFIGURATION = {
    "project": "tsnl",
    "release": tsnl.__version__,
    "extensions": ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "scripts.build_site"],
    "html_math_renderer": "mathml",
    "html_theme": "furo",
    "html_show_copyright": False,
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 3,
    "default_role": "py:obj",
    "autodoc_typehints": "none",
    "autodoc_member_order": "groupwise",
    "numpydoc_show_class_members": False,
}


def setup(app):
    """Sphinx's hook. Browsers draw MathML themselves, so formulas need no network."""

    def write(writer, node):
        display = "block" if isinstance(node, math_block) else "inline"
        writer.body.append(convert(node.astext(), display=display))
        raise SkipNode

    app.add_html_math_renderer("mathml", (write, None), (write, None))


def contents(caption, pages, hidden=True):
    options = [f":caption: {caption}", ":hidden:" if hidden else ":maxdepth: 1"]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def public_objects():
    """By name: what the modules export, and then the classes that those inherit or return."""
    found = {
        f"{path}.{name}": own
        for path, module in MODULES.items()
        for name in module.__all__
        if callable(own := getattr(module, name))
    }
    waiting = list(found.values())
    for own in waiting:
        related = list(getattr(own, "__mro__", ()))
        methods = [one for name, one in vars(own).items() if name[0] != "_" and name not in HOOKS]
        for function in filter(inspect.isfunction, [own, *methods]):
            returned = function.__annotations__.get("return")
            related += getattr(returned, "__args__", [returned])
        for kind in filter(inspect.isclass, related):
            is_ours = kind.__module__.startswith("tsnl.") and kind.__name__ not in INTERNAL
            if is_ours and kind not in waiting:
                found[f"{kind.__module__}.{kind.__name__}"] = kind
                waiting.append(kind)
    return found


def kind_of(name, own):
    if not inspect.isclass(own):
        return "Functions" if name.count(".") == 1 else name.rpartition(".")[0]
    if name.startswith("tsnl.extend."):
        return "tsnl.extend"
    if issubclass(own, Exception):
        return "Errors and warnings"
    if issubclass(own, tsnl.Results):
        return "Results of models"
    return "Models" if hasattr(own, "fit") else "Other classes"


def write_reference(folder):
    folder.mkdir()
    groups = {"Models": [], "Results of models": [], "Functions": [], "Other classes": []}
    for name, own in public_objects().items():
        module, _, short = name.rpartition(".")
        title = name if module in MODULES else short
        lines = [title, "=" * len(title), "", f".. currentmodule:: {module}", ""]
        if inspect.isclass(own):
            lines += [f".. autoclass:: {short}", "   :members:", "   :show-inheritance:"]
            lines += [f"   :exclude-members: {', '.join(HOOKS)}"] * issubclass(own, Transform)
        else:
            lines += [f".. autofunction:: {short}"]
        (folder / f"{name}.rst").write_text("\n".join([*lines, ""]), encoding="utf-8")
        groups.setdefault(kind_of(name, own), []).append(name)
    note = "A class that is listed without `tsnl.` is one that you get back, and never import."
    lists = "".join(contents(caption, names, hidden=False) for caption, names in groups.items())
    (folder / "index.md").write_text(f"# API reference\n\n{note}\n{lists}", encoding="utf-8")


def gather(source):
    for name in COPIED:
        (source / name).parent.mkdir(exist_ok=True)
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    for page in source.glob("*/*.md"):
        text = page.read_text(encoding="utf-8")
        page.write_text(re.sub(r"\]\(\.\./README\.md", "](../index.md", text), encoding="utf-8")
    sections = {name: [f"docs/{page}" for page in own] for name, own in SECTIONS.items()}
    studies = [f"vignettes/{page.stem}" for page in sorted(ROOT.glob("vignettes/*.md"))]
    sections["Start"] += studies[:1]
    sections["Look up"] += ["CONTRIBUTING", "data/README", "reference/index"]
    with (source / "vignettes/README.md").open("a", encoding="utf-8") as index:
        index.write(contents("Studies", [Path(page).name for page in studies[1:]]))
    front = (ROOT / "README.md").read_text(encoding="utf-8")
    front += "".join(contents(*section) for section in sections.items())
    (source / "index.md").write_text(front, encoding="utf-8")
    write_reference(source / "reference")
    settings = "".join(f"{name} = {value!r}\n" for name, value in CONFIGURATION.items())
    (source / "conf.py").write_text(settings, encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        gather(Path(scratch))
        options = [
            "--quiet",
            "--fail-on-warning",
            "--fresh-env",
            "--doctree-dir",
            f"{scratch}/.trees",
        ]
        sys.exit(build_main([*options, scratch, sys.argv[1]]))
