"""`surface.json` lists the public names, options and JSON keys, so that none changes unseen."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import pierrel_bayes as pb
from pierrel_bayes.cli.app import app
from tests.builders import ROOT, SECTION_1, rusting, strict_json, uncertain, write_berth
from tools.reference.calls import own_members

pytestmark = pytest.mark.slow
LISTED = Path(__file__).with_name("surface.json")
FORMAT_1 = Path(__file__).with_name("format-1")


def parameters(function):
    """Each parameter with its default, and with its place if it can be given by place."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f"={getattr(each.default, '__name__', each.default)}"
        yield f"{place}: " * (each.kind is each.POSITIONAL_OR_KEYWORD) + each.name + default


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    yield from (*fields, *getattr(kind, "model_fields", ()))
    for name in own_members(kind):
        if not name.startswith(("_", "model_")):
            yield name
            if inspect.isroutine(member := getattr(kind, name)) and callable(member):
                yield from (f"{name}({each})" for each in parameters(member))


def python_surface():
    public = {name: getattr(pb, name) for name in pb.__all__ if name != "__version__"}
    return {name: sorted(set((members if inspect.isclass(it) else parameters)(it))) for name, it in public.items()}


def command_surface():
    return {
        name: sorted(option for each in command.params for option in (*each.opts, *each.secondary_opts))
        for name, command in get_command(app).commands.items()
    }


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {path} | {key for name, inner in value.items() for key in keys_of(inner, f"{path}.{name}".lstrip("."))}
    return {path} | ({key for inner in value for key in keys_of(inner, path)} if isinstance(value, list) else set())


def json_surface(folder):
    port, out = folder / "port", ("--out", folder / "out")
    write_berth(port / "good.toml", rusting("Good", 0.05))
    (port / "bad.toml").write_text("name = ")
    (port / "port.toml").write_text("[planning]\nlife_cycle_years = 3")
    berth = write_berth(folder / "sections" / "3.toml", pb.study_section(3))
    runs = {
        "init": [folder / "new"],
        "read": ["thickness", FORMAT_1 / "synthetic-survey.csv"],
        "check": [FORMAT_1 / "berth.toml"],
        "forces": [SECTION_1],
        "assess": [SECTION_1, "--year", 2026, "--no-report", *out],
        "rank": [port, "--year", 2026, "--no-report", *out],
        "plan": [port, "--budget", 1e9, "--year", 2026, "--no-report", *out],
        "compare": [port, "--year", 2026, "--no-report", *out],
        "allowable": [SECTION_1, "--year", 2026],
        "survey": [write_berth(folder / "unread.toml", uncertain()), "--piles", 2, "--year", 2026, *out],
        "report": [folder / "out" / "Section-1.nc"],
        "design": [berth],
        "calibrate": [berth.parent],
        "fit-surface": [berth],
        "validate": ["--only", "fender"],
        "seismic": [ROOT / "models" / "seismic" / "wharf.toml", "--year", 2026, *out],
        "bearing": out,
        "breakwater": out,
    }
    printed = {name: CliRunner().invoke(app, [name, *map(str, rest), "--json"]).stdout for name, rest in runs.items()}
    return {name: sorted(keys_of(strict_json(text)) - {""}) for name, text in printed.items()}


@pytest.mark.parametrize("part", ["python", "commands", "json"])
def test_the_public_surface_is_the_one_listed(part, tmp_path):
    found = {"python": python_surface, "commands": command_surface, "json": lambda: json_surface(tmp_path)}[part]()
    listed = json.loads(LISTED.read_text(encoding="utf-8"))[part]
    now, promised = ({(name, entry) for name in it for entry in ("", *it[name])} for it in (found, listed))
    assert promised - now == set(), "if the manual showed these, CHANGELOG.md needs their upgrade step"
    assert now - promised == set(), "add these to surface.json"
