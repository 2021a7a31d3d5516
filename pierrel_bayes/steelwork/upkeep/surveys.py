"""The surveys that a berth can have: of a sample of its piles, of every pile, and of the steel in the ground."""

from dataclasses import dataclass, replace
from functools import cached_property

from pierrel_bayes.berth import ZONES
from pierrel_bayes.planning.offer import MEDIAN, Job
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import Work
from pierrel_bayes.steelwork.checks import UNFOUND_PILES
from pierrel_bayes.steelwork.remarks import never_read_zones
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.survey_sample import choose_piles

# Assumed: the piles of a routine survey; and the cost of reading the steel below the seabed, in routine surveys.
_SURVEYED_PILES = 12
_DIGGING_FACTOR = 3
# Assumed: over fewer years than these the loss is within the gauge's error, so that a survey shows nothing new.
_SHOWS_YEARS = 5


@dataclass(frozen=True, eq=False)
class Surveys:
    """One berth's surveys, as jobs. Each is a duty from the year `due`, and has no family yet."""

    result: SteelAssessment
    simulation: SteelSimulation
    terms: Terms

    @property
    def is_of_use(self) -> bool:
        """Whether a survey would change the assessment."""
        return self.result.berth.corrosion.fixed_rate_mm_per_year is None

    @cached_property
    def _to_read_again(self) -> list[tuple[int, str]]:
        places = [x.location for x in self.result.findings if x.standing and x.kind.calls_for == "survey"]
        return sorted({(place.row, place.pile) for place in places if place.row and place.pile})

    @property
    def is_owed_now(self) -> bool:
        """Whether a finding asks for one, or no survey has gone down to low water, where most bad rings lie."""
        return bool(self._to_read_again) or (self.is_of_use and "low_water" in never_read_zones(self.result))

    @property
    def would_settle_a_guess(self) -> bool:
        """Whether the loss is assumed in some zone that a diver can read."""
        return any(place.zone in self.result.berth.exposed_zones for place in self.result.coverage.guessed)

    @cached_property
    def year_of_doubt(self) -> int | None:
        """The year in which the chance of an unfound weak pile calls for one, with no new work."""
        year = next((check.failing_year for check in self.result.checks if check.name == UNFOUND_PILES), None)
        return None if year is None else year - self.terms.first_year

    @cached_property
    def unread_count(self) -> int:
        """The piles that have not been read lately in every zone above the ground."""
        result = self.result
        total = self.terms.prices.frames * len(result.berth.rows)
        readings = result.records("thickness")
        if not self.is_of_use or readings.empty:
            return total if self.is_of_use else 0
        is_lately = readings["date"].dt.year > self.terms.first_year - _SHOWS_YEARS
        zones = readings[is_lately & (readings["zone"] < ZONES.index("buried"))].groupby(["row", "pile"])["zone"]
        read = set()
        for (row, pile), count in zones.nunique().items():
            if count >= len(result.berth.of_block(result.berth.block_of(pile)).bare_steel_m(row).keys() - {"buried"}):
                read.add((row, pile))
        return max(total - len(read - set(self._to_read_again)), 0)

    @property
    def has_found_bad_piles(self) -> bool:
        """Whether a ring that was read is likely to be a bad one, so that others may be."""
        return bool((self.simulation.piles.bad_chance > MEDIAN).any())

    @property
    def first_year(self) -> int:
        """The first year in which a survey could show anything."""
        return 0 if self._to_read_again else max(self.result.berth.built + _SHOWS_YEARS - self.terms.first_year, 0)

    @property
    def campaign_cost(self) -> float:
        """What it costs to read every pile, before steel is ordered in the forecast."""
        prices = self.terms.prices
        return prices.frames * len(self.result.berth.rows) * prices.survey_per_pile if self.is_of_use else 0.0

    def routine_year(self, year: int) -> int:
        """That year, or a later one if the last survey is too recent for another like it to show more."""
        last_year = max(self.result.fact("survey_years"), default=self.result.berth.built)
        return max(year, last_year + _SHOWS_YEARS - self.terms.first_year)

    @cached_property
    def _sample(self) -> Work:
        piles = self._to_read_again
        if self.is_of_use:
            count = max(_SURVEYED_PILES, len(piles))
            piles = [(x.place.row, x.place.name) for x in choose_piles(self.result, self.simulation, count)]
        return Work(
            work="survey",
            members=self.result.berth.members,
            cost=self.terms.prices.survey_cost,
            rows=tuple(sorted({row for row, _ in piles})),
            piles=tuple(name for _, name in piles),
            zones=tuple(self.result.berth.exposed_zones),
            pile_count=len(piles),
        )

    def of_a_sample(self, due: int, *, spares: float = 0.0) -> Job:
        """A routine survey. The piles whose findings ask for it come first."""
        return self._job(self._sample, due, spares)

    def of_every_pile(self, due: int, *, spares: float = 0.0) -> Job:
        """A survey of all that have not been read lately. It costs no less than a routine one."""
        prices = self.terms.prices
        work = Work(
            work="survey_every_pile",
            members=self.result.berth.members,
            cost=max(self.unread_count * prices.survey_per_pile, prices.survey_cost),
            rows=tuple(range(1, len(self.result.berth.rows) + 1)),
            zones=tuple(self.result.berth.exposed_zones),
            pile_count=self.unread_count,
        )
        return self._job(work, due, spares)

    def of_the_ground(self, due: int) -> Job:
        """A sample that is dug out below the seabed."""
        return self._job(replace(self._sample, cost=_DIGGING_FACTOR * self._sample.cost, zones=("buried",)), due, 0.0)

    def _job(self, work: Work, due: int, spares: float) -> Job:
        year = max(due, self.first_year)
        return Job(
            family="",
            remedy="survey",
            units=((work,),),
            purpose="duty",
            due=year,
            earliest=year,
            weight=1.0,
            spares=spares,
        )
