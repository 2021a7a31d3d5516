from dataclasses import replace

import pytest

import pierrel_bayes as pb
from pierrel_bayes.studies.validation import to_markdown
from pierrel_bayes.studies.validation.run import PARTS


@pytest.fixture(scope="module")
def validation():
    return pb.validate()


def test_every_published_figure_is_within_its_tolerance(validation):
    assert validation.misses == []
    assert sum(each.agrees is True for each in validation.comparisons) > 10 * len(PARTS)
    assert [len(each.sea_beta) for each in validation.placements] == [68_880] * 2


def test_a_miss_is_shown(validation):
    first = validation.comparisons[0]
    wrong = replace(validation, comparisons=(replace(first, ours=first.published + 2 * first.tolerance),))
    assert not wrong.to_dict()["ok"]
    assert "OUTSIDE" in to_markdown(wrong)
    assert "OUTSIDE" not in to_markdown(validation)
