"""A quay's sections of its chapter, in the order in which the calculation is checked."""

from collections.abc import Callable, Iterator
from functools import partial

from markupsafe import Markup
from matplotlib.figure import Figure

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.sheet_piles.chapter import charts, workings
from pierrel_bayes.components.sheet_piles.pressures import residual_water_level_m
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.components.sheet_piles.result import as_quay
from pierrel_bayes.report.pages import image, render
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.chapter.conditions import (
    Conditions,
    conditions_table,
    list_table,
    named_list_table,
    works_history,
)
from pierrel_bayes.steelwork.chapter.page import page_values


def quay_sections(result: Assessment, lang: str) -> str:
    """The sections, as HTML."""
    own = as_quay(result)
    quay = own.berth
    plots: dict[str, Callable[..., Figure]] = {"ties": charts.plot_ties}
    plots |= {name: partial(charts.plot_wall, case=name) for name in own.cases_of_members}
    return render(
        "quay.html",
        lang,
        **page_values(own, lang, plots),
        design_conditions=Markup(quay_conditions(own, lang)),
        forces={name: own.forces(name) for name in own.cases},
        residual_m=residual_water_level_m(quay.site.hwl_m, quay.site.lwl_m),
        workings=workings,
    )


def quay_conditions(result: Assessment, lang: str) -> str:
    """The first of them: the cross-section, the design conditions and the works."""
    own = as_quay(result)
    _ = Words(lang, own.berth.members)
    return render(
        "quay_conditions.html",
        lang,
        members=own.berth.members,
        result=own,
        drawing=image(charts.plot_section(own, lang=lang)),
        singles=_single_tables(own.berth, _),
        lists=list(_list_tables(own.berth, _)),
        history=works_history(own.berth),
    )


def _single_tables(quay: Quay, _: Words) -> list[Conditions]:
    keys = quay.to_dict()
    tables = {"": {"built": quay.built, "design_life_years": quay.design_life_years}}
    tables[""]["corrosion.protection"] = keys["corrosion"]["protection"]
    tables |= {"site": keys["site"], "sheet_piles": keys["sheet_piles"]}
    figures = quay.sheet_piles.figures.model_dump(exclude_none=True)
    tables["sheet_piles"] |= {f"section.{name}": value for name, value in figures.items()}
    tables["ties"] = {name: value for name, value in keys["ties"].items() if not name.endswith("cost")}
    tables |= {f"loads.{name}": table for name, table in keys["loads"].items()}
    tables["corrosion.fixed_rate_mm_per_year"] = keys["corrosion"].get("fixed_rate_mm_per_year", {})
    return [table for key, entry in tables.items() if (table := conditions_table(key, [entry], [], _)).lines]


def _list_tables(quay: Quay, _: Words) -> Iterator[Conditions]:
    keys = quay.to_dict()
    for key, entries in (("layers[]", keys["layers"]), ("ties.readings[]", keys["ties"]["readings"])):
        yield from named_list_table(key, entries, _)
    yield from list_table("limits[]", keys["limits"], [str(x) for x in range(1, len(quay.limits) + 1)], _)
