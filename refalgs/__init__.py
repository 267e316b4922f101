"""Reference fits and their proofs: numbers in, numbers out."""

from .errors import FitError, InputError
from .fitting import fit, fit_hole_pattern
from .limits import Limits
from .proof.outcome import Proof
from .result import Element, Fit
from .verification import verify

__all__ = [
    "Element",
    "Fit",
    "FitError",
    "InputError",
    "Limits",
    "Proof",
    "fit",
    "fit_hole_pattern",
    "verify",
]
