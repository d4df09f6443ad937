"""A fit as text, and back."""

from typing import TYPE_CHECKING, Any

from tsnl.base import serialization as record
from tsnl.base.errors import FileError
from tsnl.base.files import PathLike, check_path
from tsnl.models.base import FAMILIES
from tsnl.results.fit import Fitted

if TYPE_CHECKING:
    from tsnl.results.results import Results

MAX_FILE_BYTES = 8_000_000_000


def to_text(fit: Fitted) -> str:
    """Everything that `fit` is computed from."""
    content = {
        "model": type(fit.model).__name__,
        "options": fit.model._options(),
        "sample": fit.model._sample,
        "settings": fit._settings,
        "estimate": fit._estimate,
        "notes": fit.notes,
        "applied_to": None if fit._applied_from is None else fit._sample,
        "attrs": fit.attrs,
    }
    return record.dumps(content)


def from_text(text: str | bytes, source: str = "The record") -> "Results":
    """The fit that `to_text` wrote. Nothing is searched for or estimated again."""
    content = record.loads(text, source)
    name = content.get("model") if isinstance(content, dict) else None
    if not isinstance(name, str) or name not in FAMILIES:
        raise FileError(f"{source} holds no model that this tsnl knows. Upgrade tsnl.")
    try:
        model = FAMILIES[name](content["sample"], **content["options"])
        results: Results = model._results_class(
            model, content["estimate"], content["settings"], content["notes"]
        )
        results.attrs.update(content["attrs"])
        later = content["applied_to"]
        return results if later is None else results._applied_to(later)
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
