"""Bands after a search, for a model that can be fitted again with every term that was open.

No bootstrap of a searched estimate covers a weak effect, which the search drops.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def banded_without_search(measure: Method) -> Method:
    """The method `irf` or `fevd`, with the bands of its object's `_wider()`, if that has one."""

    @wraps(measure)
    def banded(self: Any, *arguments: Any, **options: Any) -> Any:
        suits = options.get("draws") and options.get("interval", "auto") in ("auto", "unrestricted")
        if not suits or (wider := self._wider()) is None:
            return measure(self, *arguments, **options)
        found = measure(self, *arguments, **options | {"draws": 0, "interval": "auto"})
        whole = measure(wider, *arguments, **options | {"interval": "auto"})
        bands = whole[["lower", "upper"]].assign(
            center=whole.get("center", whole[measure.__name__])
        )
        return found.merge(bands).assign_attrs(whole.attrs, interval="unrestricted")

    return cast(Method, banded)
