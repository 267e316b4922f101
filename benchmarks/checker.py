"""The time that the mpmath checker takes, beside the cold fit that it checks."""

from functools import partial

import numpy as np
from fitproof.refalgs import fit
from fitproof.refalgs.proof.check import check
from measure import best_times, print_table


def row(criterion: str, count: int) -> tuple[object, ...]:
    rng = np.random.default_rng(0)
    turn, radius = rng.uniform(0, 2 * np.pi, count), rng.uniform(19.99, 20.01, count)
    height = rng.uniform(-30, 30, count)
    points = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height]) + 100
    fitter = partial(fit, points, "cylinder", criterion)
    times = best_times({"fit": fitter, "check": partial(check, points, fitter().element)}, 3)
    seconds, proof = times["check"]
    assert proof.passed, proof.reason
    ratio = seconds / times["fit"].seconds
    return criterion, count, 1000 * seconds, ratio, proof.uncertainty["position"]


if __name__ == "__main__":
    print_table(
        "Checking a cylinder",
        ("Criterion", "Points", "Check, ms", "Check over fit", "Uncertainty of position, mm"),
        (
            row(criterion, count)
            for criterion in ("least-squares", "minimum-zone")
            for count in (30, 500, 1_000_000)
        ),
    )
