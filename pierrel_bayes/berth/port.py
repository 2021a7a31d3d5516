"""What an owner says about money and about the port as a whole."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from pierrel_bayes.berth.base import KeyFault, Number, Table, Whole, Year, raise_all
from pierrel_bayes.berth.methods import Method, method_faults
from pierrel_bayes.berth.money import Amount
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.berth.works import Life, Zones
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.support.messages import Message

Order = Literal["beta", "priority", "threshold_year", "risk"]
LimitBeta = Annotated[Number, Field(ge=-2, le=5.5)]
Share = Annotated[Number, Field(ge=0, le=1)]
_EXPOSED: tuple[Zone, ...] = ("splash", "tidal", "low_water", "submerged")


class RuledOut(Table):
    """A kind of work that the plan may not date on this berth: up to the year `until`, or else at all."""

    work: Literal[
        "survey",
        "survey_every_pile",
        "cathodic_protection",
        "lining",
        "jacketing",
        "new_pile",
        "fenders",
        "survey_ties",
        "ties",
        "survey_deck",
        "deck_patch",
        "deck_coating",
        "deck_cathodic",
    ]
    until: Year | None = None


class Economics(Table):
    """A berth's size and costs, in any one currency. Unit costs are per m² of pile surface treated.

    `frames` is the number of piles in each row. `consequence` is the loss for each year in which the berth cannot
    take its design berthing. `setup_cost` is paid once in each year with works, and `steel_per_t` for the steel
    by which a jacket is thicker than the thinnest. `pile_cost` is for one new pile, `fender_cost` for one new fender,
    and `inspection_cost` for one periodic inspection of the berth. No work is planned in `no_work_years`. From
    `retire_year` on, the berth has no checks and no works.
    """

    frames: Annotated[Whole, Field(ge=1, le=10_000)] | None = None
    consequence: Amount | None = None
    cathodic_per_m2: Amount | None = None
    lining_per_m2: Amount | None = None
    jacket_per_m2: Amount | None = None
    steel_per_t: Amount | None = None
    setup_cost: Amount | None = None
    pile_cost: Amount | None = None
    fender_cost: Amount | None = None
    deck_patch_per_m2: Amount | None = None
    deck_coating_per_m2: Amount | None = None
    deck_cathodic_per_m2: Amount | None = None
    inspection_cost: Amount | None = None
    survey_cost: Amount | None = None
    survey_per_pile: Amount | None = None
    no_work_years: tuple[Year, ...] = ()
    retire_year: Year | None = None
    ruled_out: tuple[RuledOut, ...] = ()


class RankingSettings(Table):
    """The order, the k of "among the worst k", and the most years left in priority classes A, B, C …

    `rule` says what the years left run to: the limit of β, the threshold of the berth's own design life, or the
    standard's stress check. With `code_check`, the plan keeps to that check too.
    """

    by: Order = "priority"
    rule: Rule = "limit"
    worst: Annotated[Whole, Field(ge=1)] = 3
    priority_years: Annotated[tuple[Annotated[Whole, Field(ge=0)], ...], Field(min_length=1, max_length=8)] = (
        5,
        15,
        30,
    )

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if list(self.priority_years) != sorted(set(self.priority_years)):
            raise KeyFault("priority_years", Message("must rise from class to class"))
        return self


class Planning(Table):
    """The years that are planned, the discount rate and what each work may consist of. The defaults are assumed.

    Linings and anodes are renewed at the end of each life, at `renewal_share` of their first cost. `jacket_mm`
    is the thinnest plate. With `carry_over`, what a year leaves unspent is added to the next year's budget.
    With `level_spending`, the dearest year is kept as low as it can be without a greater shortfall.
    `budgets` has the years whose money differs from the rest. Design, overheads and tax are added to the prices in
    turn, and `subsidy_share` of the whole is paid by others.
    """

    programme_years: Annotated[Whole, Field(ge=1, le=20)] = 10
    life_cycle_years: Annotated[Whole, Field(ge=1, le=100)] = 50
    discount_rate: Annotated[Number, Field(ge=0, le=0.3)] = 0.04
    budgets: dict[Year, Amount] = Field(default_factory=dict)
    keep_protection: bool = True
    carry_over: bool = False
    level_spending: bool = False
    inspect_every_years: Annotated[Whole, Field(ge=1, le=50)] = 5
    anode_life_years: Life = 30.0
    lining_life_years: Life = 20.0
    renewal_share: Annotated[Number, Field(ge=0, le=3)] = 1.0
    lining_zones: Zones = _EXPOSED
    jacket_zones: Zones = _EXPOSED
    jacket_mm: Annotated[Number, Field(ge=1, le=60)] = 6.0
    least_jacket_m: Annotated[Number, Field(ge=0, le=10)] = 1.0
    anode_current_a: Annotated[Number, Field(ge=0.1, le=10)] = 3.0
    design_share: Share = 0.0
    overhead_share: Share = 0.0
    tax_share: Share = 0.0
    subsidy_share: Share = 0.0


class CaseLimits(Table):
    """The β that every berth of the port must keep in each load case, in place of the default."""

    berthing: LimitBeta | None = None
    earthquake: LimitBeta | None = None
    mooring: LimitBeta | None = None
    crane: LimitBeta | None = None
    permanent: LimitBeta | None = None


class OtherWork(Table):
    """A work that is not assessed here, as on a gravity quay. Its cost comes out of the budget."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    year: Year
    cost: Amount


class Port(Table):
    """A folder's `port.toml`. `budget` is the money for each year, and `defaults` the keys that its berths share."""

    format: Literal[1] = 1
    name: str = ""
    currency: Annotated[str, Field(min_length=1, max_length=20)] = "JPY"
    budget: Amount | None = None
    berth_sheets: tuple[str, ...] = ()
    pooling: bool = False
    limits: CaseLimits = CaseLimits()
    methods: tuple[Method, ...] = ()
    defaults: dict[str, Any] = Field(default_factory=dict, validate_default=True)
    ranking: RankingSettings = RankingSettings()
    planning: Planning = Planning()
    other_works: tuple[OtherWork, ...] = ()

    @field_validator("currency")
    @classmethod
    def _one_name_for_yen(cls, currency: str) -> str:
        return "JPY" if currency.lower() in ("jpy", "yen", "円", "¥", "￥") else currency

    @field_validator("defaults")
    @classmethod
    def _with_limits_and_methods(cls, defaults: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        """These reach each berth as defaults, so that it is judged alike on its own and in the port."""
        limits = info.data.get("limits", CaseLimits()).model_dump(exclude_none=True)
        if methods := [method.model_dump(exclude_none=True) for method in info.data.get("methods", ())]:
            if defaults.get("methods", methods) != methods:
                raise KeyFault("methods", Message("is also given as [[methods]]"), Message("Keep one."))
            defaults = defaults | {"methods": methods}
        threshold = defaults.get("threshold", {})
        if not limits or not isinstance(threshold, dict):
            return defaults
        return defaults | {"threshold": threshold | {"limits": limits}}

    @model_validator(mode="after")
    def _methods_are_whole(self) -> Self:
        raise_all(method_faults(self.methods))
        return self
