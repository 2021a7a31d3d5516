"""The papers' response surface: head forces as fitted functions of two layers' kh."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.structure import Row
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# a1 to a8, then b1 to b8, for each row of section 1; NILIM Technical Note 1216, Table B-2.
# fmt: off
_PUBLISHED = (
    (0.82482, 0.55760, 114.33890, -3.62097, 1042.04800, 0.01008, -0.03028, 2.94844,
     0.16704, -0.22935, -0.38693, -0.39043, 0.00088, -0.40275, 0.21436, -0.42381),
    (1.06104, 0.35196, 9.64664, -0.39110, 970.33300, 0.00018, -0.02902, 0.24419,
     0.13886, -0.19740, -0.14418, -0.22165, 0.00004, -0.14475, 0.04884, -0.16988),
    (3.16280, -0.00918, 4.76016, 0.00000, 1050.15000, 0.00052, 0.56761, -0.32917,
     0.08009, 0.06836, -0.06745, 0.00000, 0.00013, -0.14025, -0.05747, -0.23043),
)
# fmt: on
# What the published surface has built into it.
_SECTION_1 = {
    "deck": (1.0, 15.0, 5.0, 41.0),
    "rows": ((2.5, 600, 10.6, -7.5), (7.5, 600, 12.6, -7.0), (12.5, 600, 18.8, -5.75)),
    "layers": (-7.5,),
    "limits": (),
}


@dataclass(frozen=True)
class Surface:
    """M = X1 + X2·H and N = X3 + X4·M, in kN and m. `coefficients` is row × (a1 … a8, b1 … b8)."""

    coefficients: Array

    def terms(self, kh_kn_m3: Array) -> Array:
        """X1 to X4, as draw × row × 4, from the upper layer's kh (k1) and the lower one's (k2).

        Xi = a(2i−1)·k2^b(2i−1) · k1^(a(2i)·k2^b(2i)).
        """
        k1 = kh_kn_m3[:, 0, None, None]
        k2 = kh_kn_m3[:, -1, None, None]
        powers = self.coefficients[:, :8] * k2 ** self.coefficients[:, 8:]
        return powers[..., 0::2] * k1 ** powers[..., 1::2]

    def loads(self, kh_kn_m3: Array) -> Array:
        """N and M at the head, each at no force and per kN, as draw × row × 4."""
        x1, x2, x3, x4 = np.moveaxis(self.terms(kh_kn_m3), -1, 0)
        return np.stack([x3 + x4 * x1, x4 * x2, x1, x2], axis=-1)


def _is_plain(row: Row) -> bool:
    return not row.sections and not row.rake_deg and row.kh_factor == 1


def published_surface(berth: Wharf) -> Surface:
    """The surface of section 1. Any other frame is refused, since the fit would be silently wrong for it."""
    deck = berth.deck
    given = {
        "deck": (deck.soffit_level_m, deck.width_m, deck.frame_spacing_m, deck.self_weight_kpa + deck.surcharge_kpa),
        "rows": tuple(_is_plain(r) and (r.x_m, r.diameter_mm, r.thickness_mm, r.ground_level_m) for r in berth.rows),
        "layers": tuple(layer.bottom_level_m for layer in berth.layers[:-1]),
        "limits": tuple(limit for limit in berth.limits if limit.surcharge_kpa not in (None, deck.surcharge_kpa)),
    }
    for table, fitted in _SECTION_1.items():
        if given[table] != fitted:
            raise InputError(
                Message(
                    "the published response surface holds only for section 1, and this berth differs in its {table}",
                    table=table,
                ),
                file=berth.path,
                place="analysis.structure",
                remedy=Message('Use "frame".'),
            )
    return Surface(np.array(_PUBLISHED))
