"""HTML pages. They hold everything they show, and ask the network for nothing."""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from pierrel_bayes.core.location_words import place_text
from pierrel_bayes.report import sentences
from pierrel_bayes.report.outline import numbered
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.messages import PILES, Message
from pierrel_bayes.support.phrases import beta_text, chance_text
from pierrel_bayes.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


BERTH_SUBJECT = Message("Assessment of a wharf on steel piles")
PNG_ADDRESS = "data:image/png;base64,"
_wants_png: ContextVar[bool] = ContextVar("wants_png", default=False)


class Cover(NamedTuple):
    """What a report is about, the year that it judges, and what its reader must know of its figures."""

    subject: str
    year: int
    synthetic: bool
    by_weakest_pile: bool


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(sorted(Path(__file__).parent.parent.glob("**/templates")))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals |= {"beta_text": beta_text, "sentences": sentences, "version": __version__}
    environment.globals |= {"chance_text": chance_text, "place_text": place_text}
    return environment


def render(template: str, lang: str, *, members: str = PILES, **values: Any) -> str:
    """A template of `templates/`, filled in. `_` is its words, which are about these `members`."""
    return _environment().get_template(template).render(_=Words(lang, members, with_eras=True), lang=lang, **values)


def image(figure: "Figure") -> str:
    """A chart as the address of an image in a page."""
    from pierrel_bayes.report.style import png_bytes
    from pierrel_bayes.report.svg import svg_address

    if _wants_png.get():
        return f"{PNG_ADDRESS}{base64.b64encode(png_bytes(figure)).decode()}"
    return Markup(svg_address(figure))  # it is percent-encoded, and escaping its apostrophes would swell it


@contextmanager
def charts_as_png() -> Iterator[None]:
    """Within the block, `image` gives what a word processor can hold."""
    token = _wants_png.set(True)
    try:
        yield
    finally:
        _wants_png.reset(token)


def document(title: str, lang: str, articles: Sequence[str]) -> str:
    """A plain page from articles that are already HTML."""
    return render("document.html", lang, title=title, articles=articles, cover=None, back=None)


def report(
    title: str, lang: str, chapters: Sequence[str], cover: Cover, *, back: str | None = None, with_priors: bool = True
) -> str:
    """A report with a cover, contents, numbered chapters and the appendix. `back` links to the port's page."""
    from pierrel_bayes.report.priors import default_priors

    appendix = render(
        "appendix.html", lang, by_weakest_pile=cover.by_weakest_pile, priors=default_priors() if with_priors else {}
    )
    articles, contents = numbered([*chapters, appendix], Words(lang))
    return render("document.html", lang, title=title, articles=articles, cover=cover, contents=contents, back=back)
