"""Write the synthetic motions of the seismic example into `models/seismic/records/`.

Run: python data/make_seismic.py
"""

from pathlib import Path

from pierrel_bayes.components.piles.motions.spectra import Motion
from pierrel_bayes.studies.seismic import synthetic
from pierrel_bayes.support.seeds import stream

FOLDER = Path(__file__).parent.parent / "models" / "seismic"
EVENTS, DESIGN_PEAK_M_S2 = 8, 2.0


def write(name: str, *motions: Motion) -> None:
    """Motions side by side, in gal."""
    samples = zip(*(100 * motion.acceleration_m_s2 for motion in motions), strict=True)
    lines = [
        f"synthetic acceleration (gal), every {synthetic.STEP_S} s",
        *(",".join(f"{v:z.2f}" for v in line) for line in samples),
    ]
    (FOLDER / "records" / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    """Write the records, and print the distances for the berth file."""
    rng = stream(2020, "seismic example")
    (FOLDER / "records").mkdir(parents=True, exist_ok=True)
    write("design.csv", synthetic.motion(rng, DESIGN_PEAK_M_S2))
    for event in range(1, EVENTS + 1):
        pair = synthetic.pair(rng)
        write(f"event-{event}.csv", pair.target, pair.reference)
        print(f"event {event}: {pair.target_km:.1f} km and {pair.reference_km:.1f} km")


if __name__ == "__main__":
    main()
