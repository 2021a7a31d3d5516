"""The reference pages, which are generated from the code whenever the site is built."""

from tools.reference import calls, keys

GENERATED = "python.md", "keys.md", "validation-figures.md"


def calls_page() -> str:
    """The public calls."""
    return "\n\n".join(calls.page()) + "\n"


def keys_page() -> str:
    """The keys of the berth file and the port file, and the priors."""
    return "\n\n".join(keys.page()) + "\n"


def figures_page() -> str:
    """Every published figure beside ours. Recomputing them takes about a minute."""
    from pierrel_bayes.studies.validation import to_markdown, validate

    return to_markdown(validate())


def pages() -> dict[str, str]:
    """Each page's text, by its name on the site."""
    return dict(zip(GENERATED, (calls_page(), keys_page(), figures_page()), strict=True))
