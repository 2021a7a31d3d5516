"""From a berth's records to the posteriors of its steel and its corrosion, and what those put into a result."""

from dataclasses import dataclass

import xarray as xr

from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords, reduce_anode_records
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.corrosion.readings import ReducedReadings, reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.steel import SteelBelief, SteelModel
from pierrel_bayes.records.reading import Records
from pierrel_bayes.store.forecast import FORECAST, forecast_group
from pierrel_bayes.store.tables import table_variables


@dataclass(frozen=True)
class SteelEvidence:
    """The posteriors of the yield stress and of corrosion, and the records as corrosion used them.

    A berth whose rate is fixed uses no record, and its posterior of corrosion is empty.
    """

    yields: SteelBelief
    corrosion: CorrosionBelief
    rings: ReducedReadings | None
    anodes: AnodeRecords

    @property
    def survey_years(self) -> list[int]:
        """The year in which each survey ended."""
        if self.rings is None:
            return []
        return self.rings.readings.groupby("survey")["date"].max().dt.year.tolist()


def weigh_steel(job: Job) -> SteelEvidence:
    """Fit each of the two models that has records, or take the user's draws of it."""
    yields = job.posterior(steel_model(job))
    if job.berth.corrosion.fixed_rate_mm_per_year is not None:
        return SteelEvidence(yields, CorrosionBelief(), rings=None, anodes=AnodeRecords())
    model, rings = corrosion_model(job)
    return SteelEvidence(yields, job.posterior(model), rings=rings, anodes=model.anodes)


def steel_model(job: Job) -> SteelModel:
    """The model of the yield stress, with the mill sheets."""
    return SteelModel(job.berth, job.inputs.records.mill)


def corrosion_model(job: Job) -> tuple[CorrosionModel, ReducedReadings | None]:
    """The model of corrosion with its records, and the surveys as they were reduced for it."""
    berth = job.berth
    records = job.inputs.records
    rings = reduce_readings(berth, records.thickness) if len(records.thickness) else None
    anodes = reduce_anode_records(berth, records.potentials, records.anodes)
    return CorrosionModel(
        berth=berth, visits=rings and rings.table, anodes=anodes, rates=job.rates, grades=records.grades
    ), rings


def evidence_used(job: Job, evidence: SteelEvidence) -> dict[str, str]:
    """Where the steel or the corrosion is `fixed` by the berth file, or rests on the `port` or the `prior` alone."""
    used = {}
    if all(row.yield_mpa for row in job.berth.rows):
        used["steel"] = "fixed"
    if job.berth.corrosion.fixed_rate_mm_per_year:
        used["corrosion"] = "fixed"
    elif evidence.rings is None and job.rates is not None:
        used["corrosion"] = "port"
    elif evidence.rings is None and not evidence.corrosion.is_given:
        used["corrosion"] = "prior"  # potentials date the anodes, and say nothing of the rate
    return used


def evidence_groups(berth: Berth, evidence: SteelEvidence, records: Records) -> dict[str, xr.Dataset]:
    """The posterior of corrosion, and each reading with what the fit made of it."""
    groups = {FORECAST: forecast_group(evidence.corrosion)}
    if records.thickness.empty:
        return groups
    if evidence.rings is None:
        # A fixed rate uses no reading, but does not overrule what they saw.
        readings = reduce_readings(berth, records.thickness).readings.assign(status="not used")
    else:
        readings = evidence.rings.readings
    readings = readings.drop(columns=["index", "age"]).rename(columns={"censored": "at_most"})
    return groups | {"records": xr.Dataset(table_variables(readings, "thickness"))}
