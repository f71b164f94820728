import math
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from josephson import plots


@pytest.mark.parametrize(
    ("last", "scale", "keys"), [(2, "log", 0), (-2, "linear", 0), (-2, "log", 1), (math.nan, "linear", 1)]
)
def test_a_key_for_lost_values_appears_only_with_them(last, scale, keys):
    figure = Figure()
    ax = figure.subplots(1, 2)[1]
    ax.set_yscale(scale)
    plots.draw_points(ax, [0, 1], [1, last], [True, True])
    assert len(plots.lost_keys(figure)) == keys


def test_decimal_ticks_have_no_exponent():
    ax = Figure().subplots()
    ax.set(yscale="log", ylim=(4e-5, 3e-4))
    plots.decimal_ticks(ax.yaxis)
    shown = [label.get_text() for label in ax.get_yticklabels() if 4e-5 < label.get_position()[1] < 3e-4]
    assert shown == ["0.00005", "0.0001", "0.0002"]


def test_a_lattice_is_labelled_by_its_sides_and_a_file_by_its_name():
    names = ["square:12", "lattice:4x5x7", "lattice:box.csv"]
    labels = [plots.size_label(SimpleNamespace(name=name)) for name in names]
    assert labels == ["$N = 12^2$", r"$N = 4 \times 5 \times 7$", "lattice:box.csv"]
