"""Answering a test, and judging the answers."""

from .conformance import assert_conforms
from .scoring import score
from .solving import solve
from .verdict import Verdict

__all__ = ["Verdict", "assert_conforms", "score", "solve"]
