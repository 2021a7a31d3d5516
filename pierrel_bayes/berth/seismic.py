"""The design motion, the records that show how its site amplification varies, and the user's own analysis."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Level, Number, Table, Whole
from pierrel_bayes.berth.structure import Pressure
from pierrel_bayes.support.messages import Message

AccelerationUnit = Literal["m/s2", "cm/s2", "gal", "g"]
# The three motions to analyse: site amplification at its mean less one sd, its mean, and its mean plus one sd.
CASES = ("low", "mean", "high")
# Assumed: a scatter from fewer events than this means nothing.
LEAST_PAIRS = 5

FileName = Annotated[str, Field(min_length=1)]
Distance = Annotated[Number, Field(ge=1, le=2000)]
Frequency = Annotated[Number, Field(ge=0.05, le=50)]
Peaks = tuple[Annotated[Number, Field(gt=0, le=1e6)], ...]


class MotionFile(Table):
    """One record of acceleration. A bare path stands for `{ file = path }`; the rest is for plain columns."""

    file: FileName
    unit: AccelerationUnit | None = None
    step_s: Annotated[Number, Field(gt=0, le=0.1)] | None = None
    column: Annotated[Whole, Field(ge=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


class RecordPair(Table):
    """One earthquake, recorded at the port and at the reference site. Distances are to its hypocentre."""

    target: MotionFile
    reference: MotionFile
    target_distance_km: Distance | None = None
    reference_distance_km: Distance | None = None


class PeakMoments(Table):
    """The peak moments of the user's own analysis under the low, mean and high motions.

    Without `row` they hold for every row, and without `level_m` for the weakest section of the pile.
    """

    peak_knm: Peaks | None = None
    peak_knm_per_m: Peaks | None = None
    row: Annotated[Whole, Field(ge=1)] | None = None
    level_m: Level | None = None
    axial_kn: Annotated[Number, Field(ge=-1e6, le=1e6)] | None = None

    @model_validator(mode="after")
    def _three_in_one_unit(self) -> Self:
        if (self.peak_knm is None) == (self.peak_knm_per_m is None):
            raise KeyFault(
                "", Message("needs exactly one of peak_knm (for one pile) and peak_knm_per_m (for a metre of berth)")
            )
        for key in ("peak_knm", "peak_knm_per_m"):
            peaks = getattr(self, key)
            if peaks is not None and len(peaks) != len(CASES):
                remedy = Message("Give three: under the low, the mean and the high motion.")
                raise KeyFault(key, Message("has {count} moment(s)", count=len(peaks)), remedy)
            if peaks is not None and peaks[-1] <= peaks[0]:
                raise KeyFault(
                    key,
                    Message("the high motion's moment is not above the low motion's, so they give no scatter"),
                    Message("List them as low, mean, high. If the pile has yielded in all three, it has failed."),
                )
        return self

    def per_pile_knm(self, frame_spacing_m: float) -> tuple[float, ...]:
        """The three moments on one pile."""
        return self.peak_knm or tuple(frame_spacing_m * peak for peak in self.peak_knm_per_m or ())


class Seismic(Table):
    """What the seismic β is worked out from. The defaults are assumed."""

    motion: MotionFile
    pairs: tuple[RecordPair, ...]
    reference_amplification: FileName | None = None
    design_amplification: FileName | None = None
    smoothing_hz: Annotated[Number, Field(ge=0.02, le=1)] = 0.05
    lowest_hz: Frequency = 0.2
    highest_hz: Frequency = 10.0
    damping_ratio: Annotated[Number, Field(ge=0.005, le=0.4)] = 0.05
    surcharge_kpa: Pressure | None = None
    moments: tuple[PeakMoments, ...] = ()
    threshold_beta: Annotated[Number, Field(ge=-2, le=5.5)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.pairs) < LEAST_PAIRS:
            raise KeyFault(
                "pairs",
                Message("has {count} pair(s) of records, too few to show a scatter", count=len(self.pairs)),
                Message("Give at least {least}.", least=LEAST_PAIRS),
            )
        if (self.reference_amplification is None) != (self.design_amplification is None):
            raise KeyFault("", Message("needs both of reference_amplification and design_amplification, or neither"))
        if self.highest_hz < 2 * self.lowest_hz:
            raise KeyFault(
                "highest_hz", Message("is not at least twice lowest_hz ({lowest} Hz)", lowest=self.lowest_hz)
            )
        return self
