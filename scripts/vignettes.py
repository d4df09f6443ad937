"""Run the vignettes and the manual, and write what each block prints and draws beneath it."""

import contextlib
import io
import re
import sys
import tempfile
import warnings
from pathlib import Path

ROOT = Path(__file__).parents[1]

# A block of code, with the output and pictures of an earlier run if it has them.
BLOCK = re.compile(
    r"^```python\n(?P<code>.*?)^```\n(?:\n```text\n.*?^```\n)?(?:\n!\[[^\n]*\]\(figures/[^\n]*\n)*",
    re.MULTILINE | re.DOTALL,
)


def run_page(page: Path, figures: Path | None = None) -> str:
    """`page` with the output of its blocks, which run in one namespace and a scratch folder."""
    import matplotlib.pyplot as plt

    namespace: dict[str, object] = {"__name__": "__main__"}
    text, drawn = page.read_text(encoding="utf-8"), 0

    def run(block: re.Match[str]) -> str:
        nonlocal drawn
        padding = "\n" * text.count(
            "\n", 0, block.start("code")
        )  # Tracebacks name the page's line.
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(padding + block["code"], page, "exec"), namespace)
        parts = [f"```python\n{block['code']}```\n"]
        if output := "\n".join(line.rstrip() for line in printed.getvalue().splitlines()):
            parts.append(f"```text\n{output}\n```\n")
        # A picture keeps the description that it was given.
        described = iter(re.findall(r"^!\[(.*)\]\(figures/", block[0], re.MULTILINE))
        for number in plt.get_fignums() if figures else ():
            drawn += 1
            name = f"{page.stem}-{drawn}.png"
            plt.figure(number).savefig(figures / name, dpi=90, metadata={"Software": None})
            parts.append(f"![{next(described, f'Figure {drawn}')}](figures/{name})\n")
        plt.close("all")
        return "\n".join(parts)

    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        warnings.catch_warnings(),
    ):
        warnings.showwarning = lambda message, kind, *_: print(f"{kind.__name__}: {message}")
        return BLOCK.sub(run, text)


if __name__ == "__main__":
    pages = [*sorted(ROOT.glob("vignettes/*.md")), *sorted(ROOT.glob("docs/*.md"))]
    for page in pages:
        study = page.parent.name == "vignettes"
        shows_output = "```\n\n```text\n" in page.read_text(encoding="utf-8")
        if page.stem in sys.argv[1:] or (len(sys.argv) == 1 and (study or shows_output)):
            print(f"Running {page.relative_to(ROOT)}", flush=True)
            page.write_text(run_page(page, page.parent / "figures"), encoding="utf-8")
