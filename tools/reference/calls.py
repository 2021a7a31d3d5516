"""The page of Python calls, from their signatures and docstrings."""

import inspect
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import griffe

import pierrel_bayes as pb
from tools.reference.markdown import table

# A name goes under the first heading that has the start of its module's path.
_HEADINGS = {
    "Describing a berth": ("berth", "records", "report.check", "components.sheet_piles.quay"),
    "Assessing a berth": (
        *("assessment", "core", "components.piles.result", "components.piles.forces"),
        *("components.sheet_piles.result", "components.sheet_piles.forces"),
    ),
    "Ranking and planning a port": ("portfolio", "planning", "web"),
    "Reports and charts": ("report", "components.piles.chapter", "components.sheet_piles.chapter"),
    "Studies": ("studies", "steelwork", "components.piles"),
    "Errors": ("support",),
}
_INTRODUCTION = """\
Every name here is in `pierrel_bayes`, which the manual imports as `pb`. Start with [`load_berth`](#load_berth),
[`assess`](#assess) and [`plan`](#plan). A name carries its unit: `_mm`, `_m`, `_kn`, `_kpa`, `_mpa`.
Ages are in years."""
# Members of public classes that only the package's own parts call.
INTERNAL = {
    *("standing_keys", "dated_works", "keys_as_designed", "without_tests", "faults", "block_faults", "member_along"),
    *("sheet_width_m", "make_of", "worded", "like_blocks", "kinds_of_block", "form_warnings", "locate", "as_of"),
    *("described_as", "holds", "checks_of", "is_fit_sound", "components", "simulation", "simulation_then"),
    *("allowed_loads", "members_verdict", "coverage", "console_table", "console_notes", "console_loading"),
    *("inspection_years", "cases_of_members", "when_due", "until", "lines", "distributions", "design_use"),
}
_WIDTH = 100
_ONE_RETURN: dict[str, Any] = {"returns_multiple_items": False, "returns_named_value": False}


def public() -> dict[str, Any]:
    """The public functions, and then the classes, by name."""
    found = {name: getattr(pb, name) for name in pb.__all__ if name != "__version__"}
    return dict(sorted(found.items(), key=lambda item: (inspect.isclass(item[1]), item[0])))


def sections(documented: Any) -> list[griffe.DocstringSection]:
    """The parts of a Google-style docstring."""
    return griffe.Docstring(inspect.getdoc(documented) or "").parse("google", warnings=False, **_ONE_RETURN)


def page() -> Iterator[str]:
    """The page, block by block."""
    groups: dict[str, dict[str, Any]] = {heading: {} for heading in _HEADINGS}
    for name, documented in public().items():
        module = documented.__module__.removeprefix("pierrel_bayes.")
        groups[next(heading for heading, starts in _HEADINGS.items() if module.startswith(starts))][name] = documented
    yield from ("# Python reference", _INTRODUCTION)
    yield table(("For", "Names"), ((heading, ", ".join(map(_link, names))) for heading, names in groups.items()))
    for heading, names in groups.items():
        yield f"## {heading}"
        for name, documented in names.items():
            yield f"### {'class ' * inspect.isclass(documented)}`{name}`"
            yield from _entry(name, documented)


def _link(name: str) -> str:
    return f"[`{name}`](#{'class-' * inspect.isclass(getattr(pb, name))}{name.lower()})"


def _entry(name: str, documented: Any) -> Iterator[str]:
    if not inspect.isclass(documented):
        call = f"pb.{name}{_signature(documented)}"
        yield f"```text\n{textwrap.fill(call, _WIDTH, subsequent_indent='    ')}\n```"
    for section in sections(documented):
        yield _section(section)
    if inspect.isclass(documented) and (members := list(_members(documented))):
        yield table(("Property or method", "Meaning"), members)


def _section(section: griffe.DocstringSection) -> str:
    match section:
        case griffe.DocstringSectionParameters() | griffe.DocstringSectionAttributes():
            header = "Argument" if isinstance(section, griffe.DocstringSectionParameters) else "Attribute"
            return table((header, "Meaning"), ((f"`{each.name}`", each.description) for each in section.value))
        case griffe.DocstringSectionReturns():
            return f"**Returns.** {section.value[0].description}"
        case griffe.DocstringSectionRaises():
            return "\n\n".join(f"**Raises `{each.annotation}`.** {each.description}" for each in section.value)
        case griffe.DocstringSectionAdmonition() if section.title == "Example":
            return f"```pycon\n{section.value.description}\n```"
        case griffe.DocstringSectionText():
            return section.value
    raise ValueError(f"The reference cannot show a docstring's section of kind {section.kind.value}.")


def own_members(kind: type) -> dict[str, Any]:
    """Those of a class, with those of any internal classes between it and a public one that it extends."""
    _, *bases = kind.__mro__
    is_public = [base in public().values() for base in bases]
    between = bases[: is_public.index(True)] if any(is_public) else []
    return {name: member for each in (*between, kind) for name, member in vars(each).items()}


def _members(kind: type) -> Iterator[tuple[str, str]]:
    """Each public property and method, with the first paragraph of its docstring."""
    for name, member in own_members(kind).items():
        if name.startswith(("_", "model_")) or name in INTERNAL:
            continue
        if isinstance(member, property | cached_property):
            shown = name
        elif inspect.isroutine(member):
            shown = name + _signature(getattr(kind, name))
        else:
            continue
        yield f"`{shown}`", (inspect.getdoc(getattr(kind, name)) or "").partition("\n\n")[0]


class _Plain(str):
    """Stands in a signature without quotation marks."""

    __repr__ = str.__str__


def _signature(function: Any) -> str:
    """The arguments and their defaults. Their types would bury them."""

    def bare(argument: inspect.Parameter) -> inspect.Parameter:
        default = _Plain(argument.default.__name__) if inspect.isfunction(argument.default) else argument.default
        return argument.replace(annotation=argument.empty, default=default)

    arguments = inspect.signature(function).parameters.values()
    return str(inspect.Signature([bare(each) for each in arguments if each.name != "self"]))
