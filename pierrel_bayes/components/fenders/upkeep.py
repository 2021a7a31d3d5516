"""New fenders, for a berth whose ships bring more energy than the present ones can take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.upkeep import NoWorks
from pierrel_bayes.berth.wharf import require_wharf
from pierrel_bayes.berth.works import Scheme
from pierrel_bayes.loads.overrun import larger_fender
from pierrel_bayes.planning.offer import Choice, Job, Offer, Outcome
from pierrel_bayes.planning.works import Work
from pierrel_bayes.store.berthing import stored_force_curve, stored_ships

_FENDERS = "fenders"
_LIFE_YEARS = 25.0  # assumed: the years over which their value is written off


@dataclass(frozen=True)
class FenderUpkeep(NoWorks):
    """Taller fenders with the same reaction, all fitted in one year."""

    result: Assessment

    def offer(self, scheme: Scheme | None) -> Offer:
        work = self._new_fenders() if any(self.failing) else None
        if work is None:
            return super().offer(scheme)
        job = Job(
            family=_FENDERS,
            remedy="repair",
            units=((work,),),
            purpose="use",
            due=self.failing.index(True),
            weight=1.0,
            setup_share=1.0,
        )
        return Offer(jobs=[job], choices=[Choice.certain([_FENDERS], [False] * self.terms.n_years)])

    def _new_fenders(self) -> Work | None:
        """None if no fender is large enough. A maker's curve is rated at its last point."""
        berth = require_wharf(self.result.berth)
        terms = self.terms
        fender = berth.fender
        present = stored_force_curve(self.result.tree, berth)
        ages = terms.first_year - berth.built + np.arange(terms.n_years)
        if (larger := larger_fender(berth, stored_ships(self.result.tree), present, ages)) is None:
            return None
        rated_knm = present.limit_energy_kj / fender.tolerance if fender.curve else fender.energy_knm or 0.0
        on_blocks = sum(len(entry.names) * entry.fender_count(fender) for entry in berth.blocks)
        count = on_blocks or fender.count_along(terms.prices.frames)
        return Work(
            work=_FENDERS,
            cost=count * terms.prices.fender_cost,
            fender_count=count,
            energy_knm=round(rated_knm * larger.limit_energy_kj / present.limit_energy_kj, 1),
            reaction_kn=round(present.characteristic_kn / fender.tolerance / fender.per_frame, 1),
            life_years=_LIFE_YEARS,
        )

    def outcome(self, works: Sequence[Work], *, with_notices: bool) -> Outcome:
        fitted = min((work.year - self.terms.first_year for work in works if work.work == _FENDERS), default=np.inf)
        failing = self.failing[: self.terms.programme_years]
        return Outcome(short=[fails and year < fitted for year, fails in enumerate(failing)])
