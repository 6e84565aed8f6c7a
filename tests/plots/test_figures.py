"""The paper's figures, drawn from their kept numbers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

from phasepursuit._plots import figures, style
from phasepursuit._studies import csv_files
from phasepursuit._studies.plan import Plan

CURVES = ["fig1", "fig2", "fig5", "fig6", "fig7", "extra/outage", "extra/penalty"]


@pytest.fixture(scope="module")
def draw(root):
    plan = Plan({}, root / "config")

    def draw(name):
        settings = plan.jobs[f"figures/{name}.pdf"][1]["settings"]
        summary = csv_files.read(root / f"figures/reference/{name}.csv", settings["keys"])
        with style.journal():
            return figures.draw(summary, settings)

    return draw


@pytest.mark.parametrize("name", CURVES)
def test_each_curve_has_its_own_colour_and_label_and_each_panel_its_own_title(draw, name):
    figure = draw(name)
    labelled = [to_hex(it.get_color()) for it in figure.legends[0].legend_handles]
    assert len(set(labelled)) == len(labelled)
    for axes in figure.axes:
        colours = [to_hex(it.get_color()) for it in axes.lines]
        assert len(set(colours)) == len(colours)
        assert set(colours) <= set(labelled)
    titles = [axes.get_title("left")[4:] for axes in figure.axes]
    assert len(set(titles)) == len(titles)


def test_the_bound_lies_on_top(draw):
    bound, *methods = draw("fig5").axes[0].lines
    assert bound.get_color() == "black"
    assert all(bound.get_zorder() > it.get_zorder() for it in methods)


def test_the_two_histograms_have_the_same_axes(draw):
    limits = {(it.get_xlim(), it.get_ylim()) for name in ("fig3", "fig4") for it in draw(name).axes}
    assert len(limits) == 1


def test_an_axis_that_is_part_linear_and_part_logarithmic_says_so(draw):
    panels = [axes for name in ("fig6", "extra/outage") for axes in draw(name).axes]
    assert {axes.get_yscale() for axes in panels} == {"linear", "symlog"}
    for axes in panels:
        assert ("then logarithmic" in axes.get_ylabel()) == (axes.get_yscale() == "symlog")


def test_a_histogram_shows_the_counts_of_its_csv_and_nothing_in_the_gaps(draw, root):
    bins = pd.read_csv(root / "figures/reference/fig3.csv")
    bins = bins.query("method == 'b-fpp' and design == 'masked-fourier'")
    counts = dict(zip(bins["from_db"], bins["count"], strict=True))
    (outline,) = draw("fig3").axes[0].collections[0].get_paths()
    for edge in np.arange(-20, 20):
        count = counts.get(edge, 0)
        assert not outline.contains_point((edge + 0.5, count + 0.5))
        assert outline.contains_point((edge + 0.5, count - 0.5)) == (count > 0)


def test_no_two_markers_of_a_spectrum_touch(draw):
    figure = draw("fig8")
    figure.draw_without_rendering()
    for axes in figure.axes:
        (dots,) = axes.lines
        places = axes.transData.transform(dots.get_xydata())[:, 0] * 72 / figure.dpi
        assert np.diff(places).min() > 1.2 * dots.get_markersize()


def test_seaborn_comes_without_scipys_statistics_which_can_still_be_imported():
    script = "import sys, phasepursuit._plots.style; assert 'scipy.stats' not in sys.modules"
    subprocess.run([sys.executable, "-c", f"{script}; import scipy.cluster"], check=True)


def test_any_number_of_curves_get_different_colours():
    looks = style.looks(["ls-fpp", "ls-fpp", "crb", *(f"mine {it}" for it in range(30))])
    assert len({to_hex(it["color"]) for it in looks}) == len(looks)


def test_above_the_bound_is_the_difference_of_two_curves(root):
    rows = pd.read_csv(root / "figures/reference/fig6.csv").set_index(["metric", "snr_db"])
    ours, bound = (rows[rows["method"] == it] for it in ("b-fpp", "crb"))
    np.testing.assert_allclose(ours["above_bound"], ours["value"] - bound["value"], atol=2e-5)
