"""Tests whose points are built from their answers. Hypothesis strategies are in `.strategies`."""

from .adoption import adopt
from .audit import verify_test
from .generation import generate

__all__ = ["adopt", "generate", "verify_test"]
