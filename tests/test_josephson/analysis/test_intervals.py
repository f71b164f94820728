"""Plain intervals, against SciPy's."""

import math

import numpy as np
import pytest
from scipy import stats

from josephson.analysis.intervals import Interval, slope

A, B = [1.0, 1.4, 0.9], [2.0, 2.9, 2.2, 1.6, 2.4]


def test_a_mean_has_students_interval_and_a_difference_has_welchs():
    a, b = Interval.mean(A), Interval.mean(B)
    assert (a.low, a.high) == pytest.approx(stats.ttest_1samp(A, 0).confidence_interval())
    welch = stats.ttest_ind(B, A, equal_var=False).confidence_interval()
    assert ((b - a).low, (b - a).high) == pytest.approx(welch)


def test_a_ratio_and_a_slope_cover_the_truth_about_95_times_in_100():
    rng, ratios, slopes = np.random.default_rng(0), [], []
    for _ in range(600):
        a, b = Interval.mean(rng.normal(1, 0.1, 4)), Interval.mean(rng.normal(10, 0.5, 6))
        ratios.append((b / a).covers(10))
        assert (a * b).error / (a * b).value == pytest.approx((b / a).error / (b / a).value)
        slopes.append(slope(a, b, 2).covers(0.5))
    assert 0.92 < np.mean(ratios) < 0.98
    assert 0.92 < np.mean(slopes) < 0.98


def test_too_few_seeds_decide_nothing():
    one, none = Interval.mean([2.0]), Interval.mean([])
    assert (str(one), str(none)) == ("2", "not measured")
    assert not (one.covers(2) or one.low > 0 or (one - Interval.mean(A)).high < 9)
    assert math.isnan(Interval.mean([-1, 0]).log10().value)


def test_how_it_prints():
    x = Interval(-0.1234, 0.01)
    assert (str(x), f"{x:.2f}", f"{x * -1:.0%}") == ("−0.123 ± 0.020", "−0.12 ± 0.02", "12 ± 2%")
