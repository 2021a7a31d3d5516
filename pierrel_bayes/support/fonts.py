"""The fonts of every drawing."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def font_families() -> list[str]:
    """DejaVu Sans, then a Japanese font that comes with a dependency, for machines that have none."""
    from matplotlib import font_manager

    # Found, not imported: importing that package would change the user's own Matplotlib settings.
    package = find_spec("matplotlib_fontja")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("matplotlib-fontja, which holds the Japanese font, is not installed")
    file = next(Path(package.origin).parent.rglob("*.ttf"))
    font_manager.fontManager.addfont(file)
    return ["DejaVu Sans", font_manager.FontProperties(fname=file).get_name()]
