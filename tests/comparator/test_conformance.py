import textwrap

import numpy as np
import pytest
from fitproof.comparator import assert_conforms
from fitproof.comparator.diagnosis.slips import scaled
from fitproof.generator.strategies import cases
from fitproof.refalgs import Limits, fit
from hypothesis import given, settings
from rough_cases import Rough, decoy, rough_case


@settings(max_examples=5)
@given(cases("cylinder", "minimum-zone"))
def test_drawn_cases_pass_with_a_dict_an_element_or_a_fit(case):
    for answer in (
        case.reference.to_dict(),
        case.reference,
        fit(case.points, "cylinder", "chebyshev"),
    ):
        assert_conforms(case, answer)
    with pytest.raises(AssertionError, match="diameter-for-radius"):
        assert_conforms(case, scaled(case.reference, 2, ("radius",)))


def test_a_failure_says_how_far_why_and_how_to_reproduce_it():
    case = rough_case("cone")
    with pytest.raises(AssertionError) as failure:
        assert_conforms(case, scaled(case.reference, 0.5, ("apex_angle_deg",)).to_dict())
    findings, recipe = str(failure.value).split("these points:\n")
    assert "limit 1e-07 rad  FAILS" in findings
    assert "half-angle" in findings
    names = {"numpy": np}
    exec(textwrap.dedent(recipe), names)
    assert np.array_equal(names["points"], case.points)
    assert_conforms(case, names["expected"])


@pytest.mark.parametrize(("answer", "message"), [(None, "not a dict"), ({}, "position is missing")])
def test_an_unusable_answer_is_a_failed_assertion(answer, message):
    with pytest.raises(AssertionError, match=message):
        assert_conforms(rough_case("sphere"), answer)


@pytest.mark.parametrize("limits", [{"size": 0.1}, Limits(size=0.1)])
def test_limits_can_be_widened(limits):
    case = rough_case("sphere")
    assert_conforms(case, scaled(case.reference, 1.001, ("radius",)), limits)


def test_an_answer_better_than_the_reference_only_warns():
    points, local, best = decoy()
    with pytest.warns(UserWarning, match="better than the reference"):
        assert_conforms(Rough(points, local), best)
