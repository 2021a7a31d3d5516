"""The reference is whole and true."""

import dataclasses
import doctest
import inspect
import re

import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.form import layout
from tools import reference
from tools.reference.calls import INTERNAL, own_members, public, sections

WITH_EXAMPLES = ["Berth", "assess", "forces", "load_cases", "pymc_model", "read_table", "study_section"]


def described(documented, kind):
    return [entry for section in sections(documented) if section.kind.value == kind for entry in section.value]


def function_faults(function):
    arguments = list(inspect.signature(function).parameters)
    if [each.name.lstrip("*") for each in described(function, "parameters") if each.description] != arguments:
        yield "Args"
    if not described(function, "returns") and inspect.signature(function).return_annotation is not None:
        yield "Returns"
    listed = {str(each.annotation) for each in described(function, "raises")}
    raised = set(re.findall(r"\braise (\w+Error)", inspect.getsource(function)))
    # A result or a `Berth` has been checked already; anything else that a call takes can be at fault.
    takes_input = arguments and not function.__name__.startswith("plot_") and function is not pb.load_cases
    if raised - listed or (takes_input and not listed):
        yield "Raises"


def class_faults(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    named = {each.name for own in kind.__mro__[:-1] for each in described(own, "attributes")}
    yield from (field.name for field in fields if field.name not in named and not field.name.startswith("_"))
    for name, member in own_members(kind).items():
        if (
            hasattr(member, "__get__")
            and not name.startswith(("_", "model_"))
            and not inspect.getdoc(getattr(kind, name))
        ):
            yield name


@pytest.mark.parametrize("name", public())
def test_a_public_name_is_described_in_full(name):
    documented = getattr(pb, name)
    assert sections(documented)[0].kind.value == "text"
    assert list((class_faults if inspect.isclass(documented) else function_faults)(documented)) == []


def test_a_docstring_that_falls_short_is_caught():
    def thin(wall_mm, age):
        """A summary.

        Args:
            wall_mm: The wall.
        """

    @dataclasses.dataclass
    class Bare:
        """A summary."""

        wall_mm: float

        def area(self): ...

    assert list(function_faults(thin)) == ["Args", "Returns", "Raises"]
    assert list(class_faults(Bare)) == ["wall_mm", "area"]


@pytest.mark.parametrize(
    "name", sorted({*WITH_EXAMPLES, *(name for name, it in public().items() if ">>>" in (it.__doc__ or ""))})
)
def test_the_example_in_a_docstring_gives_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(getattr(pb, name).__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert attempted and not failed


def test_every_key_of_the_form_is_on_the_page_of_keys():
    page = reference.keys_page()
    keys = [
        line.key.replace("[]", "").rpartition(".") for line in layout.lines() if line.kind not in ("owner", "switch")
    ]
    assert [
        name for table, _, name in keys if f"| `{name}` |" not in page or (table and f"[{table}]" not in page)
    ] == []


def test_the_page_of_calls_has_every_public_name_and_nothing_internal():
    page = reference.calls_page()
    assert [name for name in public() if f"`{name}`\n" not in page] == []
    assert [name for name in INTERNAL if re.search(rf"^\| `{name}[`(]", page, re.MULTILINE)] == []
    members = {name for kind in public().values() if inspect.isclass(kind) for name in own_members(kind)}
    assert INTERNAL - members == set()
