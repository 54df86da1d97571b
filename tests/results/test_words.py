import pytest

from memm.results import _words as words


def summary(p_value, proportion, reverse_p=0.01):
    estimate, low, high = proportion
    return {
        "outcome": {"name": "y", "label": None, "effect_unit": "log-transformed kg"},
        "direction": {"p_value": reverse_p},
        "exposures": {"candidates": 3},
        "held_out": {
            "p_value": p_value,
            "through": "all",
            "mediation_proportion": estimate,
            "ci_low": low,
            "ci_high": high,
            "effects": {"indirect": {"estimate": 0.5, "ci_low": 0.25, "ci_high": 1234.5}},
        },
    }


@pytest.mark.parametrize(
    ("p_value", "proportion", "said", "unsaid"),
    [
        (1e-4, (0.4, 0.003, 0.6), "An estimated 40% (95% CI 0.3% to 60%)", "no evidence"),
        (0.0, (0.4, None, None), "(interval unbounded) of the gene score's effect on y", "p = 0"),
        (0.3, (0.1, -0.1, 0.3), "no evidence", "An estimated"),
        (0.3, (None, None, None), "no proportion is shown", "%"),
        (0.01, (None, None, None), "0.500 (95% CI 0.250 to 1,234) in log-transformed kg", "runs"),
        (0.01, (1.04, 0.8, 1.3), "the excess over 100% may be chance", "opposite"),
        (0.01, (1.4, 1.1, 1.9), "not a share", "140%"),
        (0.01, (-0.3, -0.5, -0.1), "opposite sign", "30%"),
    ],
)
def test_the_answer_claims_no_more_than_was_found(p_value, proportion, said, unsaid):
    sentence = words.answer(summary(p_value, proportion), words.CONNECTIONS)
    assert said in sentence
    assert unsaid not in sentence


@pytest.mark.parametrize("reverse_p", [0.2, None])
def test_the_answer_is_conditional_while_reversal_could_explain_it(reverse_p):
    sentence = words.answer(summary(1e-4, (0.4, 0.2, 0.6), reverse_p), words.CONNECTIONS)
    assert sentence.startswith("If the connections act on the outcome, and not the reverse, an")


def test_rounding_does_not_hide_a_p_values_side_of_the_level():
    assert [words.p_number(p) for p in (0.0497, 0.0503, 0.012)] == ["0.0497", "0.0503", "0.012"]


def test_p_values_from_logarithms():
    written = [words.p_from_logarithm(value) for value in (2, 98.121, 511.523)]
    assert written == ["0.01", "7.6e-99", "3e-512"]


@pytest.mark.parametrize(
    ("held_out", "in_sample", "shown"),
    [(0.4, 0.5, "50%"), (0.9, 1.3, "130% (not a share: the paths oppose)"), (None, 0.5, None)],
)
def test_the_in_sample_proportion_is_qualified_or_withheld(held_out, in_sample, shown):
    summary = {
        "held_out": {"mediation_proportion": held_out},
        "in_sample": {"mediation_proportion": in_sample},
    }
    assert words.in_sample_proportion(summary, words.percent) == shown
