"""Draw the figures of the method's pages. The models' graphs need Graphviz.

Run: python -m tools.make_figures
"""

from pathlib import Path

import matplotlib as mpl
import pandas as pd
import pymc as pm
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

import pierrel_bayes as pb

DOCS = Path(__file__).parents[1] / "docs"
# Levels are not to scale, so that the thin zones can be seen.
ZONES = {
    "splash: above high water": (3.0, 1.5, "#e69f00"),
    "tidal": (1.5, 0.0, "#009e73"),
    "low water: the metre below it": (0.0, -1.2, "#d55e00"),
    "submerged": (-1.2, -6.0, "#0072b2"),
    "buried": (-6.0, -10.5, "#777777"),
}
ROWS_X = (2.0, 7.0, 12.0)


def cross_section() -> Figure:
    """A wharf of three rows."""
    figure = Figure((8, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.add_patch(Rectangle((-7, -6), 21.5, 6, color="#e3f1fa"))
    axes.add_patch(Rectangle((-7, -11.2), 21.5, 5.2, color="#f1e8d8"))
    axes.add_patch(Rectangle((0, 3), 14, 0.9, color="#555555"))
    axes.add_patch(Polygon([(0, 3.05), (-0.8, 3.25), (-0.8, 3.65), (0, 3.85)], color="black"))
    for label, level in (("high water", 1.5), ("low water", 0.0)):
        axes.hlines(level, -7, 14.5, color="#0072b2", linestyle="--", linewidth=0.7)
        axes.text(-6.8, level + 0.15, label, color="#0072b2")
    for label, (top, bottom, colour) in ZONES.items():
        axes.text(15, (top + bottom) / 2, label, color=colour, va="center")
        for x in ROWS_X:
            axes.add_patch(Rectangle((x - 0.35, bottom), 0.7, top - bottom, color=colour))
    for number, x in enumerate(ROWS_X, 1):
        axes.text(x, -12, f"row {number}", ha="center")
    arrow = {"arrowstyle": "->"}
    axes.annotate("ship, on the fender", (-0.8, 3.45), (-6.8, 3.45), va="center", arrowprops=arrow)
    for x in range(1, 14, 2):
        axes.annotate("", (x, 3.9), (x, 5), arrowprops=arrow)
    axes.text(7, 5.2, "self weight and surcharge", ha="center")
    axes.annotate("a ring: one zone\nof one pile", (1.6, -0.6), (-6, -3.6), arrowprops=arrow)
    axes.text(-6.8, -8.6, "ground: springs\nof stiffness kh", va="center")
    axes.set(xlim=(-7, 23), ylim=(-12.3, 6))
    axes.axis("off")
    return figure


def model_graphs() -> None:
    """Of the demo's berths, with more kinds of record put in."""
    north, west = (pb.load_berth(pb.demo_folder() / f"{name}-1.toml") for name in ("north", "west"))
    tested = north.replace(kh_tests=[{"layer": "sand", "kh_kn_m3": 12_000}])
    log = pd.DataFrame({"dwt": [3000, 4000], "speed_m_s": [0.04, 0.05], "displacement_t": [3600, 4300]})
    models = {
        "steel": pb.pymc_model(north, "steel"),
        "corrosion": pb.pymc_model(west, "corrosion"),
        "ground": pb.pymc_model(tested, "ground"),
        "ships": pb.pymc_model(north, "ships", berthings=log),
    }
    for name, model in models.items():
        graph = pm.model_to_graphviz(model)
        graph.attr(rankdir="LR", nodesep="0.08", size="9,12")
        (DOCS / f"model-{name}.svg").write_bytes(graph.pipe("svg"))


if __name__ == "__main__":
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "pierrel"}):
        cross_section().savefig(DOCS / "cross-section.svg", metadata={"Date": None})
    model_graphs()
