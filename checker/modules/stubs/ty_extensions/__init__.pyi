"""Types that Python cannot spell, for asking the checker about them."""

from typing import _SpecialForm

from ._internal import TypeOf

def static_assert(condition: object, msg: str | None = None) -> None: ...

Not: _SpecialForm
Intersection: _SpecialForm
Top: _SpecialForm
Bottom: _SpecialForm
AlwaysTruthy: _SpecialForm
AlwaysFalsy: _SpecialForm

type JustFloat = TypeOf[1.0]
type JustComplex = TypeOf[1.0j]
