"""What the visual grades say of single piles: of those graded as defective, and of the unmeasured rest."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array, Draws
from pierrel_bayes.inference.corrosion.law import N_ZONES
from pierrel_bayes.inference.corrosion.looks import Look, Looks
from pierrel_bayes.inference.corrosion.measured import RingDraws, chosen_state, in_state, ring_draws
from pierrel_bayes.inference.corrosion.readings import RING
from pierrel_bayes.inference.model import Model

_PARTS = ("zone_chance", "zone_log_median", "zone_log_sd", "look_joint", "look_short_sds", "graded_holed_chance")
_PARTS += ("class_failed", "graded_unprotected_chance")  # type: ignore[assignment]


class Graded:
    """The corrosion model's terms for the visual grades, evaluated at some posterior draws."""

    def __init__(self, model: Model, looks: Looks, draws: Draws) -> None:
        self.looks = looks
        self.data = model.data
        self.terms = model.evaluate("parts", draws, _PARTS)

    def defective_rings(
        self, known: pd.DataFrame, uniforms: Callable[..., Array]
    ) -> tuple[pd.DataFrame, list[RingDraws]]:
        """A table of the rings of piles graded as defective, and their draws. Rings `known` by reading are omitted."""
        found = {}
        taken = set(known[RING].itertuples(index=False, name=None))
        for looks, draw in ((self.looks.coating, self._with_a_failed_coating), (self.looks.steel, self._with_a_hole)):
            for look in (look for look in looks if look.is_defective):
                chances = uniforms(f"graded {look.row} {look.pile} {draw.__name__}", 3, N_ZONES)
                for zone, ring in draw(look, chances).items():
                    if (key := (look.row, look.pile, zone, look.driven)) not in taken:
                        found[key] = look.age, ring
        table = pd.DataFrame([(*key, age) for key, (age, _) in found.items()], columns=[*RING, "age"])
        return table, [ring for _, ring in found.values()]

    def _ring(self, zone: int, weight: Array, short_sds: Array, chances: Array) -> RingDraws:
        """Draw one ring from its states' weights. Its ln factor is at least `short_sds` sd above the state's median."""
        weight = (weight + 1e-300) / (weight + 1e-300).sum(axis=1, keepdims=True)
        state = chosen_state(weight[..., None], chances[1, zone, :, None])
        own = self.terms["zone_log_median"][..., zone], self.terms["zone_log_sd"][..., zone], short_sds
        log_median, sd, short = (in_state(each[..., None], state) for each in own)
        beyond_sds = -special.ndtri_exp(np.log(chances[2, zone, :, None]) + special.log_ndtr(-short))
        return ring_draws(log_median + sd * beyond_sds, state, weight[..., None])

    def _with_a_hole(self, look: Look, chances: Array) -> dict[int, RingDraws]:
        """Draw the unread rings of a pile graded a, by zone. One is holed, unless the grade is for a deformation."""
        joint, short_sds = (self.terms[name][..., look.group] for name in ("look_joint", "look_short_sds"))
        by_zone = joint.sum(axis=1) + 1e-300
        of_a_hole = 1 - self.data["deformed_share"] / self.terms["graded_holed_chance"][:, look.group]
        passed = by_zone.cumsum(axis=1) / by_zone.sum(axis=1, keepdims=True) * of_a_hole[:, None]
        holed = (passed < chances[0, 0, :, None]).sum(axis=1)
        rings = {}
        for zone in look.zones:
            here = (holed == zone)[:, None]
            weight = np.where(here, joint[..., zone], self.terms["zone_chance"][..., zone])
            rings[zone] = self._ring(zone, weight, np.where(here, short_sds[..., zone], -np.inf), chances)
        return rings

    def _with_a_failed_coating(self, look: Look, chances: Array) -> dict[int, RingDraws]:
        """Draw, by zone, the rings under a coating graded a or b. It has failed on one, unless the grade is false."""
        of_failure = 1 - self.data["false_failure_share"] / self.terms["graded_unprotected_chance"][:, look.group]
        which = np.floor(chances[0, 0] / np.maximum(of_failure, 1e-12) * len(look.zones))
        rings = {}
        failed = np.pad(self.terms["class_failed"][..., look.group], ((0, 0), (0, 1)))
        for index, zone in enumerate(look.zones):
            weight = self.terms["zone_chance"][..., zone] * np.where((which == index)[:, None], failed, 1)
            rings[zone] = self._ring(zone, weight, np.full(weight.shape, -np.inf), chances)
        return rings

    def of_the_rest(self, berth: Berth) -> dict[str, Array]:
        """The forecast's values that condition the unread rings on the piles that were graded as sound.

        The grades of steel, and those of coatings, each count by the share of the piles that they cover.
        """
        values = {}
        seen = 1 - self.data["missed_share"]
        frames = berth.frames or berth.frames_per_block
        if sound := [look for look in self.looks.coating if not look.is_defective]:
            failed = self.terms["class_failed"][..., np.bincount([look.group for look in sound]).argmax()]
            share = min(len(sound) / max(frames * len(berth.rows) - (len(self.looks.coating) - len(sound)), 1), 1)
            values["unread_life_shares"] = self.data["class_share"] * (1 - share * seen * failed)
        if sound := [look for look in self.looks.steel if not look.is_defective]:
            factor = np.full((len(self.terms["look_joint"]), len(berth.rows), N_ZONES), 1e9)
            unseen = np.ones((1, len(berth.rows)))
            for row in {look.row for look in sound}:
                own = [look for look in sound if look.row == row]
                usual = max(own, key=lambda look: (len(look.zones), sum(x.group == look.group for x in own))).group
                log_median, sd = (self.terms[name][:, -1, :-1] for name in ("zone_log_median", "zone_log_sd"))
                factor[:, row - 1, :-1] = np.exp(log_median + sd * self.terms["look_short_sds"][:, -1, :, usual])
                unseen[0, row - 1] = 1 - seen * min(len(own) / frames, 1)
            values |= {"holing_factor": factor, "unseen_hole_share": unseen}
        return values
