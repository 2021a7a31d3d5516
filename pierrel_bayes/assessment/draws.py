"""Beliefs as labelled draws for ArviZ, and as arrays from which they can be taken up again."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import protections
from pierrel_bayes.inference import ships
from pierrel_bayes.inference.belief import Belief
from pierrel_bayes.inference.beliefs import Beliefs
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.update import CorrosionBelief
from pierrel_bayes.inference.ground import GroundBelief
from pierrel_bayes.inference.sampler import CHAINS
from pierrel_bayes.inference.steel import Delivery, SteelBelief
from pierrel_bayes.support.seeds import stream


def labelled_draws(berth: Berth, beliefs: Beliefs, count: int, seed: int) -> xr.Dataset:
    """Each uncertain quantity, as chain × draw, in its own unit. One without evidence is drawn from its prior."""
    rng, per_chain = stream(seed, "labelled draws"), -(-count // CHAINS)
    count = CHAINS * per_chain
    deliveries = beliefs.steel.deliveries.values()
    steel = np.stack([delivery.parameters.sample(count, rng) for delivery in deliveries], axis=-1)
    untraced_sd = np.hypot(np.exp(steel[:, 1]), [delivery.within_heat_sd_mpa for delivery in deliveries])
    untraced = rng.normal(steel[:, 0], untraced_sd)
    for index, delivery in enumerate(deliveries):
        if berth.inspections.mill_sheets_complete and len(delivery.heats_mpa):
            untraced[:, index] = rng.normal(rng.choice(delivery.heats_mpa, count), delivery.within_heat_sd_mpa)
    values = {
        "yield_mpa": ("grade", untraced - berth.prior("steel")["mill_offset_mpa"]),
        "delivery_mean_mpa": ("grade", steel[:, 0]),
        "kh_kn_m3": ("layer", np.exp(beliefs.ground.parameters.sample(count, rng))),
    }
    if beliefs.steel.health:
        values["heat_sd_mpa"] = "grade", np.exp(steel[:, 1])
    works = protections(berth)
    mortal = [index for index, work in enumerate(works) if work.life_years]
    if berth.corrosion.fixed_rate_mm_per_year is None:
        corrosion = beliefs.corrosion.parameters.sample(count, rng)
        values["rate_mm_per_year"] = "zone", np.exp(corrosion[:, law.RATE])
        values["pile_scatter"] = "zone", np.exp(corrosion[:, law.PILE_SCATTER])
        values["spot_scatter"] = "zone", np.exp(corrosion[:, law.SPOT_SCATTER])
        values["time_exponent"] = "", np.exp(corrosion[:, law.EXPONENT])
        if mortal:
            values["life_years"] = "work", np.exp(corrosion[:, law.FIRST_LIFE :][:, mortal])
        if berth.cathodic_protection:
            values["cathodic_efficiency"] = "", expit(corrosion[:, law.EFFICIENCY])
    if beliefs.corrosion.gauge_noise_mm is not None:
        values["gauge_noise_mm"] = "survey", _evenly(beliefs.corrosion.gauge_noise_mm, count)
    ship, laws = beliefs.ships.parameters.sample(count, rng), ships.ship_laws(berth.ship, berth.ship.dwt)
    if np.ptp(ship[:, ships.SPEED.start]):
        values["speed_median_m_s"] = "", laws.speed_median_m_s * np.exp(ship[:, ships.SPEED.start])
        values["speed_log_sd"] = "", np.exp(ship[:, ships.SPEED.start + 1])
    if np.ptp(ship[:, ships.MASS.start]):
        values["mass_t"] = "", laws.mass_t[0] * np.exp(ship[:, ships.MASS.start])
    draws = xr.Dataset(
        {
            name: (("chain", "draw", *dim.split()), array.reshape(CHAINS, per_chain, *array.shape[1:]).astype("f4"))
            for name, (dim, array) in values.items()
        }
    )
    labels = {
        "grade": list(berth.grades),
        "layer": [layer.name for layer in berth.layers],
        "zone": list(ZONES),
        "work": [works[index].name for index in mortal],
    }
    return draws.assign_coords({dim: labels.get(str(dim), np.arange(size)) for dim, size in draws.sizes.items()})


def _evenly(draws: np.ndarray, count: int) -> np.ndarray:
    """The same draws that `Belief.sample` runs through."""
    return draws[((np.arange(count) + 0.5) / count * len(draws)).astype(int)]


def pack_beliefs(beliefs: Beliefs, most_draws: int) -> xr.Dataset:
    """The beliefs' arrays. Each has dimensions of its own."""
    parts = {
        "corrosion": beliefs.corrosion.parameters,
        "ground": beliefs.ground.parameters,
        "ships": beliefs.ships.parameters,
    }
    arrays: dict[str, np.ndarray] = {}
    for grade, delivery in beliefs.steel.deliveries.items():
        parts[grade], arrays[f"{grade}_heats_mpa"] = delivery.parameters, delivery.heats_mpa
    for name, belief in parts.items():
        centres = _evenly(belief.centres, min(most_draws, len(belief.centres)))
        arrays |= {f"{name}_centres": centres, f"{name}_factor": belief.factor}
    packed = xr.Dataset(
        {name: ([f"{name}_{axis}" for axis in range(a.ndim)], a) for name, a in arrays.items() if a.size},
        attrs={"mass_logged": int(beliefs.ships.mass_logged)},
    )
    traced = [(*key, mpa) for key, mpa in beliefs.steel.traced_mpa.items()]
    packed.update(table_variables(pd.DataFrame(traced, columns=["row", "pile", "grade", "yield_mpa"]), "traced"))
    packed.update(table_variables(beliefs.corrosion.rings, "ring"))
    return packed


def stored_beliefs(berth: Berth, result: xr.DataTree) -> Beliefs:
    """The beliefs that a result was made from, without their sampler's health."""
    packed = result["beliefs"].to_dataset()

    def belief(name: str) -> Belief:
        centres = packed[f"{name}_centres"].to_numpy()
        return Belief(centres, np.asarray(packed.get(f"{name}_factor", np.empty((centres.shape[1], 0)))))

    deliveries = {
        grade: Delivery(belief(grade), prior.within_heat_sd_mpa, np.asarray(packed.get(f"{grade}_heats_mpa", [])))
        for grade, prior in Beliefs.prior(berth).steel.deliveries.items()
    }
    traced = {
        (line["row"], line["pile"], line["grade"]): line["yield_mpa"]
        for line in variables_table(packed, "traced").to_dict("records")
    }
    return Beliefs(
        SteelBelief(deliveries, traced),
        CorrosionBelief(belief("corrosion"), variables_table(packed, "ring")),
        GroundBelief(belief("ground")),
        ships.ShipBelief(belief("ships"), bool(packed.attrs["mass_logged"])),
    )


def table_variables(table: pd.DataFrame, name: str) -> dict[str, tuple[str, np.ndarray]]:
    """A table's columns as the variables `name_column`, in types that netCDF holds; none if it is empty."""
    variables = {}
    for column, values in table.items() if len(table) else ():
        if pd.api.types.is_datetime64_any_dtype(values):
            array = values.to_numpy("datetime64[ns]")
        elif pd.api.types.is_numeric_dtype(values):
            nullable = isinstance(values.dtype, pd.api.extensions.ExtensionDtype)
            array = values.to_numpy(float, na_value=np.nan) if nullable else values.to_numpy()
        else:
            array = values.astype(str).to_numpy(object)
        variables[f"{name}_{column}"] = name, array
    return variables


def variables_table(dataset: xr.Dataset, name: str) -> pd.DataFrame:
    """The table that `table_variables` stored."""
    columns = {str(key): values.to_numpy() for key, values in dataset.items() if values.dims == (name,)}
    return pd.DataFrame({key.removeprefix(f"{name}_"): values for key, values in columns.items()})
