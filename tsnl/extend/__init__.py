"""What it takes to add a model of your own, and to check it."""

from tsnl.extend.checking import check_family
from tsnl.extend.model import CustomModel, CustomResults
from tsnl.extend.rows import Rows
from tsnl.extend.structure import Past, Structure

__all__ = ["CustomModel", "CustomResults", "Past", "Rows", "Structure", "check_family"]
