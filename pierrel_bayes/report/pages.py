"""HTML pages. They hold everything they show, and ask the network for nothing."""

import base64
import io
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pierrel_bayes.report import sentences
from pierrel_bayes.report.words import Words, amount_text, beta_text
from pierrel_bayes.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pierrel_bayes.assessment.result import Assessment


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["amount"] = amount_text
    environment.globals |= {"beta_text": beta_text, "sentences": sentences, "version": __version__}
    return environment


def render(template: str, lang: str, **values: Any) -> str:
    """A template of `templates/`, filled in. `_` is its words."""
    return _environment().get_template(template).render(_=Words(lang), lang=lang, **values)


def image(figure: "Figure") -> str:
    """A chart as a data address. Its letters are outlines, so it needs no font."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def berth_article(result: "Assessment", lang: str) -> str:
    """A berth's page, without the document round it."""
    from pierrel_bayes.report.charts import evidence, frame, reliability

    plots = {
        "beta": reliability.plot_beta,
        "frame": frame.plot_frame,
        "thickness": evidence.plot_thickness,
        "updates": evidence.plot_updates,
        "shares": reliability.plot_shares,
    }
    if result.timeline.sizes["stage"] > 2:
        plots["timeline"] = reliability.plot_timeline
    if result.seismic:
        plots["seismic"] = reliability.plot_seismic_beta
    charts = {name: image(plot(result, lang=lang)) for name, plot in plots.items()}
    return render("berth.html", lang, result=result, facts=result.to_dict(), forces=result.forces(), charts=charts)


def document(title: str, lang: str, articles: Sequence[str], *, back: str | None = None) -> str:
    """A whole page from articles that are already HTML. `back` links to the port's page."""
    return render("document.html", lang, title=title, articles=articles, back=back)


def notebook_html(result: "Assessment") -> str:
    """What Jupyter shows for a result."""
    from pierrel_bayes.report.charts.reliability import plot_beta

    return render("notebook.html", "en", facts=result.to_dict(), chart=image(plot_beta(result)))
