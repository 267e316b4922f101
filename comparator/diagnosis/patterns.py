"""Causes that many cases share, each said once."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ..verdict import CaseVerdict, Diagnosis

_PLURALS = {
    "line2d": "2D lines",
    "line3d": "3D lines",
    "circle2d": "2D circles",
    "circle3d": "3D circles",
    "torus": "tori",
    "hole-pattern": "hole patterns",
}
_MOST_KINDS_NAMED = 3


def find_patterns(cases: Sequence[CaseVerdict]) -> tuple[Diagnosis, ...]:
    """The causes of two or more failures, the commonest first: "all 12 cones: half angle. ..."."""
    totals = Counter(case.case.element for case in cases)
    kinds, messages = defaultdict(Counter[str]), defaultdict(Counter[str])
    for case in cases:
        if case.diagnosis is not None:
            kinds[case.diagnosis.code][case.case.element] += 1
            messages[case.diagnosis.code][case.diagnosis.message] += 1
    return tuple(
        Diagnosis(
            code,
            f"{_scope(kinds[code], totals)}: {code.replace('-', ' ')}. "
            + messages[code].most_common(1)[0][0],
        )
        for code in sorted(kinds, key=lambda code: -kinds[code].total())
        if kinds[code].total() > 1
    )


def _scope(affected: Counter[str], totals: Counter[str]) -> str:
    if len(affected) > _MOST_KINDS_NAMED:
        return _share(affected.total(), totals.total(), "cases")
    return ", ".join(
        _share(count, totals[kind], _PLURALS.get(kind, f"{kind}s"))
        if totals[kind] > 1
        else f"the one {kind}"
        for kind, count in affected.items()
    )


def _share(count: int, total: int, plural: str) -> str:
    return f"all {total} {plural}" if count == total else f"{count} of {total} {plural}"
