"""HTML pages. They hold everything they show, and ask the network for nothing."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from pierrel_bayes.report import sentences
from pierrel_bayes.report.reasons import berth_reason
from pierrel_bayes.report.words import Words, beta_text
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
    environment.globals |= {"beta_text": beta_text, "sentences": sentences, "version": __version__}
    return environment


def render(template: str, lang: str, **values: Any) -> str:
    """A template of `templates/`, filled in. `_` is its words."""
    return _environment().get_template(template).render(_=Words(lang), lang=lang, **values)


def image(figure: "Figure") -> str:
    """A chart as the address of an image in a page."""
    from pierrel_bayes.report.svg import svg_address

    return Markup(svg_address(figure))  # it is percent-encoded, and escaping its apostrophes would swell it


def document(title: str, lang: str, articles: Sequence[str], *, back: str | None = None) -> str:
    """A whole page from articles that are already HTML. `back` links to the port's page."""
    return render("document.html", lang, title=title, articles=articles, back=back)


def notebook_html(result: "Assessment") -> str:
    """What Jupyter shows for a result."""
    from pierrel_bayes.report.charts.reliability import plot_beta

    facts, reason = result.to_dict(), berth_reason(result)
    return render("notebook.html", "en", facts=facts, reason=reason, chart=image(plot_beta(result)))
