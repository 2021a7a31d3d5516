"""The inputs of a stored result, from which what it does not hold is made on demand."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pierrel_bayes.assessment.inputs import Inputs
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.assessment.models import owner_of
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.inference.model import BerthModel
from pierrel_bayes.records.kinds.registry import LISTED, Kind
from pierrel_bayes.records.reading import Records
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.memo import Memo
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment


def job_of(result: "Assessment", memo: Memo | None = None) -> Job:
    """The job that made a result, with the records that it holds."""
    curve = result.records("fender")
    records = Records(
        **{kind.held_as: _tidy_table(result, kind) for kind in LISTED},
        fender_curve=curve if len(curve) else None,
        files=(),
        warnings=(),
        places=pd.DataFrame(),
    )
    rates = result.fact("pooled_rates")
    return Job(
        berth=result.berth,
        inputs=Inputs(records),
        seed=int(result.tree.attrs["seed"]),
        last_age=result.last_year - result.berth.built,
        rates=rates and RatePrior(mean=np.array(rates["mean"]), covariance=np.array(rates["covariance"])),
        memo=memo or Memo(),
    )


def _tidy_table(result: "Assessment", kind: Kind) -> pd.DataFrame:
    stored = result.records(kind.held_as)
    if "copies" in stored:  # a reading that was given several times is held once
        stored = stored.loc[stored.index.repeat(stored["copies"])]
    return stored.reindex(columns=list(kind.columns)).astype(kind.columns).reset_index(drop=True)


def observing_models(result: "Assessment") -> list[BerthModel]:
    """Those of a result's models that have records, built again."""
    job = job_of(result)
    names = dict.fromkeys(fit["model"] for fit in result.fact("sampler") if not fit["of_timeline"])
    models = [owner_of(name, result.berth, result.components).model(name, job) for name in names]
    stored = result.tree["observed_data"]
    for name, values in (pair for model in models for pair in model.observed.items()):
        if name not in stored or stored[name].shape != values.shape or not np.allclose(stored[name], values):
            cause = Message("the result of {name} is from an earlier model, and can only be shown", name=result.name)
            raise InputError(cause, remedy=Message("Assess the berth again."))
    return [model for model in models if model.observed]
