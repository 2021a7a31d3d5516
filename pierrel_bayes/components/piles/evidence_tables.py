"""What the evidence puts into a result: its draws, its records, and how well it was fitted."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.berth import Berth
from pierrel_bayes.components.piles.arviz_groups import arviz_groups
from pierrel_bayes.components.piles.draws import pack_posteriors
from pierrel_bayes.components.piles.evidence import Evidence
from pierrel_bayes.components.piles.evidence_cautions import evidence_used
from pierrel_bayes.components.piles.timeline import Stage, survey_years
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.records.reading import Records
from pierrel_bayes.store.forecast import FORECAST, forecast_group
from pierrel_bayes.store.tables import table_variables


def _health(evidence: Evidence, stages: Sequence[Stage]) -> list[Health]:
    return [*evidence.posteriors.health, *(fit for stage in stages for fit in stage.health)]


def fit_warnings(evidence: Evidence, stages: Sequence[Stage]) -> list[str]:
    """Warnings of poor or slow fits, and of evidence that contradicts a prior or a model."""
    found = [
        *(fit.warning for fit in _health(evidence, stages)),
        *(each.warning for each in evidence.posteriors.checks),
        *evidence.posteriors.corrosion.notes,
    ]
    return list(filter(None, found))


def evidence_facts(berth: Berth, evidence: Evidence, stages: Sequence[Stage], *, pooled: bool) -> dict[str, Any]:
    """The result's facts about the fits."""
    surveys = survey_years(evidence)
    fits = [(fit, False) for fit in evidence.posteriors.health]
    fits += [(fit, True) for stage in stages for fit in stage.health]
    return {
        "sampler": [{**vars(fit), "ok": fit.ok, "of_timeline": is_earlier} for fit, is_earlier in fits],
        "checks": [
            {"subject": c.subject, "kind": c.kind, "p_value": c.p_value, "ok": not c.warning}
            for c in evidence.posteriors.checks
        ],
        "evidence": evidence_used(berth, evidence) | ({"corrosion": "port"} if pooled and not surveys else {}),
        "survey_years": surveys,
        "kh_kn_m3": _kh_moments(berth, evidence.posteriors),
    }


def evidence_groups(berth: Berth, evidence: Evidence, records: Records, seed: int) -> dict[str, xr.Dataset]:
    """The result's groups of draws and records."""
    return {
        **arviz_groups(evidence, berth.analysis.posterior_draws, seed),
        "beliefs": pack_posteriors(evidence.posteriors, berth.analysis.posterior_draws),
        FORECAST: forecast_group(evidence.posteriors.corrosion),
        "records": _records_tables(berth, records, evidence),
    }


def _kh_moments(berth: Berth, posteriors: Posteriors) -> dict[str, dict[str, float]]:
    """Each layer's mean kh in kN/m³ and its CoV. The lognormal part is exact, as draws would be a few per cent out."""
    belief = posteriors.ground.parameters
    variance = (belief.factor**2).sum(axis=1)
    mean, square = (np.exp(power * belief.centres + power**2 * variance / 2).mean(axis=0) for power in (1, 2))
    cov = np.sqrt(square / mean**2 - 1)
    return {layer.name: {"mean": float(mean[i]), "cov": float(cov[i])} for i, layer in enumerate(berth.layers)}


def _records_tables(berth: Berth, records: Records, evidence: Evidence) -> xr.Dataset:
    tables = {"mill": records.mill, "boring": records.boring, "berthings": records.berthings}
    tables |= {"potentials": records.potentials, "anodes": records.anodes, "grades": records.grades}
    tables["hole_remarks"] = records.hole_remarks
    if len(records.thickness):
        tables["thickness"] = _readings(berth, records, evidence).drop(columns=["index", "age", "censored"])
    if records.fender_curve is not None:
        tables["fender"] = records.fender_curve
    return xr.Dataset({k: v for name, table in tables.items() for k, v in table_variables(table, name).items()})


def _readings(berth: Berth, records: Records, evidence: Evidence) -> pd.DataFrame:
    """Each reading with what the fit made of it. A fixed rate uses none, but does not overrule what they saw."""
    if evidence.rings is None:
        return reduce_readings(berth, records.thickness).readings.assign(status="not used")
    return evidence.rings.readings
