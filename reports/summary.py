"""A verdict as plain text."""

from ..comparator.verdict import Verdict
from .tally import FAILING, advice, finding, outcome, widening, with_status
from .wording import counted, kind_label, plain

_MOST_CASES = 20


def text_report(verdict: Verdict) -> str:
    """The verdict, what qualifies it, the patterns, and the first cases that did not pass."""
    lines = [f"{'PASSED' if verdict.passed else 'FAILED'}: {outcome(verdict)}"]
    if wider := widening(verdict.limits):
        lines.append(f"Limits wider than the default: {wider}.")
    lines += [f"Pattern: {plain(pattern.message)}" for pattern in verdict.patterns]
    listed = with_status(verdict.cases, "suite-error") + with_status(verdict.cases, *FAILING)
    for case in listed[:_MOST_CASES]:
        name = f"{plain(case.case.id, 64)} ({kind_label(case.case.element, case.case.criterion)})"
        status = "suite error, left out" if case.status == "suite-error" else case.status
        cause = f" [{case.diagnosis.code}]" if case.diagnosis else ""
        lines.append(f"  {name}: {status}: {finding(case, verdict.limits)}{cause}")
        if sentence := advice(case, verdict):
            lines.append(f"    {sentence}")
    if len(listed) > _MOST_CASES:
        lines.append(f"  and {counted(len(listed) - _MOST_CASES, 'more case')}")
    return "\n".join(lines)
