"""The outcome of scoring a submission."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ..datasets.model import Case, Reference, Software
from ..refalgs.limits import Limits
from ..refalgs.result import Element

Status = Literal["pass", "fail", "missing", "invalid", "suite-error"]


@dataclass(frozen=True)
class Diagnosis:
    """The most likely cause of a failure, with a sentence on what to change."""

    code: str
    message: str


@dataclass(frozen=True)
class CaseVerdict:
    """`reason` explains a status of missing, invalid or suite-error."""

    case: Case
    reference: Reference
    status: Status
    submitted: Element | None = None
    deviations: dict[str, float] = field(default_factory=dict)
    diagnosis: Diagnosis | None = None
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.case.id,
            "element": self.case.element,
            "criterion": self.case.criterion,
            "status": self.status,
            "deviations": self.deviations,
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
            "reason": self.reason,
        }


@dataclass(frozen=True)
class Verdict:
    """`patterns` are causes that many cases share, each said once.

    `notes` are remarks on the input, for whoever ran the comparison.
    """

    test_id: str
    suite: str
    software: Software
    limits: Limits
    cases: tuple[CaseVerdict, ...]
    test_sha256: str
    results_sha256: str
    customer: str = ""
    patterns: tuple[Diagnosis, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Every case that counts has passed, and at least one counts."""
        return {case.status for case in self.cases} - {"suite-error"} == {"pass"}

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "test_id": self.test_id,
            "limits": self.limits.to_dict(),
            "patterns": [asdict(pattern) for pattern in self.patterns],
            "cases": [case.to_dict() for case in self.cases],
        }
