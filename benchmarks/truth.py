"""Synthetic berths drawn from the prior, with their records and their true β."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import pierrel_bayes as pb
from pierrel_bayes import synthetic
from pierrel_bayes.components.piles.mechanics.frame import build_frame, line_load_kn_m, solve
from pierrel_bayes.inference.ground import ground_prior
from pierrel_bayes.inference.ships import log_energy_law, ship_laws, ship_prior
from pierrel_bayes.inference.steel import heat_scatter_prior, split_scatter
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.reliability.estimate import beta_of
from pierrel_bayes.support.seeds import stream

YEAR = 2026
_SECTIONS = (1, 3, 5, 8)
_ENERGY_EDGES = np.linspace(-3, 7, 201)  # in sd of ln energy


@dataclass(frozen=True)
class TrueBerth:
    """A berth, what is true of it, and the years in which it was surveyed. Pile 1 of each row is never measured."""

    berth: pb.Berth
    corrosion: synthetic.TrueCorrosion
    kh_kn_m3: np.ndarray
    delivery_mpa: float
    heat_sd_mpa: float
    survey_years: list[int]

    def readings(self, rng: np.random.Generator, repeats: int = 1) -> pd.DataFrame:
        """Its surveys."""
        table = synthetic.thickness_surveys(self.berth, self.corrosion, self.survey_years, rng, repeats=repeats)
        return table[~table["pile"].str.endswith("-01")].reset_index(drop=True)

    def losses_mm(self) -> np.ndarray:
        """From the nominal wall, as frame × age × row × zone."""
        rings = [self.corrosion.ring_loss_mm(self.berth, *pile) for pile in self.corrosion.ring_factors]
        by_row = np.reshape(rings, (len(self.berth.rows), -1, *rings[0].shape))
        return by_row.transpose(1, 3, 0, 2) - self.corrosion.delivered_wall_mm

    def beta(self, loss_mm: np.ndarray | None = None) -> np.ndarray:
        """The least β of its piles by age, by quadrature over the force. Only the ship and the heat are random."""
        berth, loss_mm = self.berth, self.losses_mm() if loss_mm is None else loss_mm
        law = log_energy_law(ship_laws(berth.ship, berth.ship.dwt), ship_prior(berth).parameters.centres[0])
        force_kn = force_curve(berth.fender)(np.exp(law[0] + law[1] * (_ENERGY_EDGES[1:] + _ENERGY_EDGES[:-1]) / 2))
        weight = np.diff(np.r_[0, ndtr(_ENERGY_EDGES[1:-1]), 1])
        force_kn, same = np.unique(force_kn, return_inverse=True)
        kh, load = np.tile(self.kh_kn_m3, (len(loss_mm), 1)), line_load_kn_m(berth, berth.deck.surcharge_kpa)
        stress_mpa = np.maximum.accumulate(solve(build_frame(berth), kh, loss_mm, load, force_kn).stress_mpa, axis=-1)
        sd_mpa = np.hypot(self.heat_sd_mpa, split_scatter(berth, "SKK400")[3])
        return beta_of((ndtr((stress_mpa - self.delivery_mpa) / sd_mpa) @ np.bincount(same, weight)).max(axis=(0, 2)))


def draw_berth(number: int, rng: np.random.Generator, kind: str | None = None) -> TrueBerth:
    """One of four sections, 15 to 50 years old; bare, protected, or coated with anodes; with 1 to 3 surveys."""
    built, kind = int(rng.integers(YEAR - 50, YEAR - 14)), kind or ("bare", "protected", "works")[number % 3]
    works = {
        "coatings": [{"year": built, "zones": ["splash", "tidal", "low_water"], "life_years": 25}],
        "cathodic_protection": [{"year": built, "anode_life_years": 30}],
    }
    berth = pb.study_section(_SECTIONS[number % len(_SECTIONS)]).replace(
        name=f"Berth {number:04}",
        built=built,
        synthetic=True,
        corrosion={"fixed_rate_mm_per_year": None, "protection": "protected" if kind == "protected" else "none"},
        **(works if kind == "works" else {}),
    )
    mean_mpa, delivery_mpa, *_ = split_scatter(berth, "SKK400")
    last = YEAR - int(rng.integers(1, 5))
    return TrueBerth(
        berth,
        synthetic.true_corrosion(berth, rng, piles_per_row=int(rng.integers(3, 9))),
        np.exp(ground_prior(berth).parameters.sample(1, rng)[0]),
        rng.normal(mean_mpa, delivery_mpa),
        rng.lognormal(*heat_scatter_prior(berth, "SKK400")),
        [last - 5 * back for back in range(int(rng.integers(1, 4)))][::-1],
    )


def write_berth(folder: Path, berth: pb.Berth, **tables: pd.DataFrame) -> Path:
    """Write a berth file, and its records under their keys in `[inspections]`."""
    stem = berth.name.lower().replace(" ", "-")
    (folder / "records").mkdir(parents=True, exist_ok=True)
    files = {key: [f"records/{stem}-synthetic-{key}.csv"] for key in tables}
    for key, table in tables.items():
        table.to_csv(folder / files[key][0], index=False)
    file = folder / f"{stem}.toml"
    file.write_text(
        synthetic.berth_file_text(berth.replace(inspections=files).model_dump(mode="json", exclude_defaults=True)),
        encoding="utf-8",
    )
    return file


def write_surveyed_port(folder: Path, count: int) -> Path:
    """Berths with thickness surveys alone, in keys that every release reads."""
    for number in range(count):
        rng = stream(number, "port")
        true = draw_berth(number, rng)
        write_berth(folder, true.berth, thickness=true.readings(rng))
    return folder
