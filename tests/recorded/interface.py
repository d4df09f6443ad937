"""The public names with their arguments. Run at a release, this adds new ones to the record."""

import inspect
from pathlib import Path

import tsnl

RECORD = Path(__file__).with_name("interface.txt")
MODULES = {"tsnl": tsnl} | {
    f"tsnl.{name}": getattr(tsnl, name) for name in ("linearity", "datasets", "extend", "r")
}
# What the package asks of a transform, and users do not.
HOOKS = ("forward", "backward", "for_series", "is_affine", "lost_rows", "read_history")


def arguments(own):
    """Their names in order, with `*` before those that need their name, and `=` after a default."""
    if not inspect.isfunction(own := inspect.unwrap(getattr(own, "__func__", own))):
        return []
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "**", "VAR_KEYWORD": "***"}
    return [
        marks.get(one.kind.name, "") + name + "=" * (one.default is not one.empty)
        for name, one in inspect.signature(own).parameters.items()
        if name not in ("self", "cls")
    ]


def current():
    found = {}
    for path, module in MODULES.items():
        for name in module.__all__:
            own = getattr(module, name)
            found[f"{path}.{name}"] = []
            if not inspect.isclass(own):
                found[f"{path}.{name}"] = arguments(own)
            elif not issubclass(own, Exception):
                # Users build models and transforms. Other objects they only get back.
                if hasattr(own, "fit") or hasattr(own, "inverse"):
                    found[f"{path}.{name}"] = arguments(own.__init__)
                for member in set(dir(own)).difference(HOOKS):
                    if not member.startswith("_"):
                        found[f"{path}.{name}.{member}"] = arguments(getattr(own, member))
    return found


def recorded():
    lines = map(str.split, RECORD.read_text(encoding="utf-8").splitlines())
    return {name: rest for name, *rest in lines}


def breaks(old, new):
    """The names in `old` that some call could use, and can no longer use in `new`."""

    def holds(before, now):
        by_position = [[one.rstrip("=") for one in own if one[0] != "*"] for own in (before, now)]
        named = [{one.strip("*=") for one in own if one[:2] != "**"} for own in (before, now)]
        needed = [
            {one.lstrip("*") for one in own if one[-1] != "=" and one[:2] != "**"}
            for own in (before, now)
        ]
        return (
            by_position[1][: len(by_position[0])] == by_position[0]
            and (named[0] <= named[1] or any(one[:3] == "***" for one in now))
            and needed[1] <= needed[0]
        )

    return [name for name, own in old.items() if name not in new or not holds(own, new[name])]


if __name__ == "__main__":
    if RECORD.exists() and (broken := breaks(recorded(), current())):
        raise SystemExit(f"These no longer work as released: {broken}")
    lines = (" ".join([name, *own]) + "\n" for name, own in sorted(current().items()))
    RECORD.write_text("".join(lines), encoding="utf-8")
