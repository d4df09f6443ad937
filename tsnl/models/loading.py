"""A saved fit, read back."""

from typing import Any

from tsnl.base import serialization
from tsnl.base.errors import FileError
from tsnl.base.files import PathLike, check_path
from tsnl.base.serialization import subclasses
from tsnl.models import migrations  # noqa: F401 (it registers the readers of earlier names)
from tsnl.models.base import Model, procedure_of
from tsnl.models.family import families, family_of
from tsnl.results.fit import Fit
from tsnl.results.results import Results

MAX_FILE_BYTES = 8_000_000_000


def from_text(text: str | bytes, source: str = "The record") -> Results:
    """The fit that `to_text` wrote. Nothing is searched for or estimated again."""
    known = families(custom=True)  # Importing a family registers the classes that it saves.
    content = serialization.loads(text, source)
    name = content.get("model") if isinstance(content, dict) else None
    # 0.1.0 saved the fit of a user's subclass under the name of that class.
    models = {kind.__name__: kind for kind in subclasses(Model)}
    models |= {family.name: family.model for family in known}
    if not isinstance(name, str) or name not in models:
        raise FileError(
            f"{source} holds no model that this tsnl knows. Upgrade tsnl, or import the package "
            "that defines the model."
        )
    try:
        model = models[name](content["sample"], **content["options"])
        fit = Fit(procedure_of(model, content["settings"]), content["estimate"])
        later = content["applied_to"]
        results = family_of(type(model)).results(fit if later is None else fit.applied_to(later))
        results.notes = content["notes"]
        results.attrs.update(content["attrs"])
        return results
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise FileError(
            f"{source} does not hold a whole {name} ({error}). If a newer tsnl saved it, upgrade."
        ) from error


def load(path: PathLike) -> Any:
    """Read a fit that ``results.save`` wrote. The file holds values only, and no code is run.

    Parameters
    ----------
    path : str or os.PathLike

    Returns
    -------
    Results
        Of the class that was saved.

    Raises
    ------
    FileError
        If the file is missing, damaged, not a fit, or from a newer tsnl.
    """
    file = check_path(path)
    try:
        if file.stat().st_size > MAX_FILE_BYTES or not file.is_file():
            raise FileError(f"{path} is not a saved tsnl fit: it is not a file of up to 8 GB.")
        text = file.read_bytes()
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror or error}.") from error
    return from_text(text, str(path))
