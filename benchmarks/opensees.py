"""The same frame as a finite-element model in OpenSeesPy, written without the product's mechanics."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pierrel_bayes.berth import Berth

YOUNG_KPA = 200e6
_RIGID_KN_M = 1e12


def _red(slenderness: float, grade: str) -> float:
    full, knee, fall, offset, allowed = (18, 92, 0.82, 6700, 140) if grade == "SKK400" else (16, 79, 1.2, 5000, 185)
    if slenderness > knee:
        return 1.2e6 / (offset + slenderness**2) / allowed
    return 1 - fall / allowed * max(slenderness - full, 0)


def _chi(diameter_over_wall: float, grade: str) -> float:
    ratio = (235 if grade == "SKK400" else 315) / (0.6 * 200e3 / diameter_over_wall)
    return 1 / ratio if ratio > 1.911 else min(1, 1.047 - 0.274 * ratio)


def solve(
    berth: Berth,
    kh_kn_m3: np.ndarray,
    loss_mm: np.ndarray,
    force_kn: float,
    mesh_m: float,
    point_loads: Sequence[tuple[float, float]] = (),
) -> np.ndarray:
    """Each row's head moment, axial force and greatest S/χ. `loss_mm` is row × zone; a point load is (x, kN).

    Piles are beam elements on lumped springs; only the buried part needs the mesh.
    """
    import openseespy.opensees as ops

    deck, site = berth.deck, berth.site
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    tags = iter(range(1, 10**6))

    def node(x_m: float, level_m: float) -> int:
        ops.node(tag := next(tags), x_m, level_m)
        return tag

    def hold(pile_node: int, place: tuple[float, float], way: tuple[float, float], spring_kn_m: float) -> None:
        ops.fix(anchor := node(*place), 1, 1, 1)
        ops.uniaxialMaterial("Elastic", material := next(tags), spring_kn_m)
        axes = *way, 0, -way[1], way[0], 0
        ops.element("zeroLength", next(tags), anchor, pile_node, "-mat", material, "-dir", 1, "-orient", *axes)

    places_m = {0, deck.width_m, *(row.x_m for row in berth.rows), *(x_m for x_m, _ in point_loads)}
    heads = {x_m: node(x_m, deck.soffit_level_m) for x_m in sorted(places_m)}
    for left, right in pairwise(heads.values()):
        ops.element(
            "elasticBeamColumn", tag := next(tags), left, right, 1e4, YOUNG_KPA, deck.beam_ei_knm2 / YOUNG_KPA, 1
        )
        ops.eleLoad(
            "-ele", tag, "-type", "-beamUniform", -(deck.self_weight_kpa + deck.surcharge_kpa) * deck.frame_spacing_m
        )
    ops.load(heads[0], force_kn, 0, 0)
    for x_m, load_kn in point_loads:
        ops.load(heads[x_m], 0, -load_kn, 0)

    piles = []
    for row, row_loss_mm in zip(berth.rows, loss_mm, strict=True):
        cuts = {site.hwl_m, site.lwl_m, site.lwl_m - 1, row.ground_level_m, *(s.top_level_m for s in row.sections)}
        encased_m = math.inf if row.encased_to_level_m is None else row.encased_to_level_m
        cuts |= {encased_m, *(layer.bottom_level_m for layer in berth.layers)}
        cuts = {deck.soffit_level_m, row.tip_level_m} | {c for c in cuts if row.tip_level_m < c < deck.soffit_level_m}
        levels = [deck.soffit_level_m]
        for high, low in pairwise(sorted(cuts, reverse=True)):
            levels += list(
                np.linspace(high, low, 1 + (math.ceil((high - low) / mesh_m) if high <= row.ground_level_m else 1))[1:]
            )
        sin, cos = math.sin(math.radians(row.rake_deg)), math.cos(math.radians(row.rake_deg))
        places = [(row.x_m + (deck.soffit_level_m - level) * sin / cos, level) for level in levels]
        nodes = [heads[row.x_m], *(node(*place) for place in places[1:])]
        hold(nodes[-1], places[-1], (-sin, cos), _RIGID_KN_M)
        springs, elements = np.zeros(len(nodes)), []
        for index, (high, low) in enumerate(pairwise(levels)):
            middle = (high + low) / 2
            buried = middle < row.ground_level_m
            zone = 4 if buried else sum(middle < edge for edge in (site.hwl_m, site.lwl_m, site.lwl_m - 1))
            wall_mm, grade = row.make_at(middle)
            lost_mm = 0 if middle > encased_m else row_loss_mm[zone]
            outer, inner = ((row.diameter_mm - 2 * lost_mm) / 1000, (row.diameter_mm - 2 * wall_mm) / 1000)
            area, inertia = math.pi / 4 * (outer**2 - inner**2), math.pi / 64 * (outer**4 - inner**4)
            ops.element(
                "elasticBeamColumn", tag := next(tags), nodes[index], nodes[index + 1], area, YOUNG_KPA, inertia, 1
            )
            red = _red((deck.soffit_level_m - row.ground_level_m) / cos / math.sqrt(inertia / area), grade)
            chi = _chi(2 * outer / (outer - inner), grade)
            elements.append((tag, chi * area, chi * 2 * inertia / outer, red))
            if buried:
                layer = sum(middle < layer.bottom_level_m for layer in berth.layers)
                springs[index : index + 2] += (
                    row.kh_factor * kh_kn_m3[layer] * row.diameter_mm / 1000 * (high - low) / cos / 2
                )
        for pile_node, place, spring in zip(nodes, places, springs, strict=True):
            if spring:
                hold(pile_node, place, (cos, sin), spring)
        piles.append(elements)

    ops.system("BandSPD")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    ops.analyze(1)
    found = []
    for elements in piles:
        ends = [ops.eleResponse(tag, "localForce") for tag, *_ in elements]
        stress = max(
            abs(end[0]) / area / (red if end[0] > 0 else 1) + max(abs(end[2]), abs(end[5])) / modulus
            for end, (_, area, modulus, red) in zip(ends, elements, strict=True)
        )
        found.append((abs(ends[0][2]), ends[0][0], stress / 1000))
    return np.array(found)
