"""MkDocs hooks that turn pages written for a repository's browser into a site that works offline."""

import posixpath
import re
from html import unescape
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

from tools import reference

ROOT = Path(__file__).parents[1]
_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
# What the arithmatex extension leaves for a script to typeset.
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_MATH_FENCE = re.compile(r"^```math\n(.*?)\n```$", re.DOTALL | re.MULTILINE)
_HOME = "index.md"


def on_files(files: Files, config: Any) -> Files:
    """Add the pages that lie outside `docs`, and the references. Any other file that is linked goes under `files`."""
    for page in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("models/*/README.md"))):
        files.append(File.generated(config, _on_site(page), abs_src_path=str(page)))
    pages = [Path(page.abs_src_path or "") for page in files.documentation_pages()]
    for name, text in reference.pages().items():
        files.append(File.generated(config, name, content=text))
    targets = {(page.parent / link).resolve() for page in pages for link in _LINK.findall(page.read_text("utf-8"))}
    for target in sorted(targets):
        if target.is_file() and _on_site(target) not in files.src_uris:
            files.append(File.generated(config, _on_site(target), abs_src_path=str(target)))
    return files


def _on_site(file: Path) -> str:
    if file == ROOT / "README.md":
        return _HOME
    if file.is_relative_to(ROOT / "docs"):
        return file.relative_to(ROOT / "docs").as_posix()
    return posixpath.join("files", file.relative_to(ROOT).as_posix())


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links lead to where their files are on the site, and fenced equations become displayed ones."""
    folder = Path(page.file.abs_src_path).parent if page.file.abs_src_path else ROOT / "docs"
    here = posixpath.dirname(page.file.src_uri)
    markdown = _LINK.sub(lambda link: posixpath.relpath(_on_site((folder / link[0]).resolve()), here or "."), markdown)
    return _MATH_FENCE.sub(lambda fence: f"\n$$\n{fence[1]}\n$$\n", markdown)


def on_page_content(html: str, **_: Any) -> str:
    """Equations become MathML, which browsers show with no script."""
    return _EQUATION.sub(lambda found: _mathml(unescape(found[2]), displayed=found[1] == "div"), html)


def _mathml(latex: str, *, displayed: bool) -> str:
    # The converter knows this environment only by its other name.
    latex = latex.replace("{aligned}", "{align*}")
    mathml = convert(latex.strip(), display="block" if displayed else "inline")
    if unknown := re.findall(r">(\\[A-Za-z]+)<", mathml):
        raise ValueError(f"The site cannot show {', '.join(unknown)} in the equation {latex}")
    return f'<div class="equation">{mathml}</div>' if displayed else mathml
