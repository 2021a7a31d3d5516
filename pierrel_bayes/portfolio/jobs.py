"""What a worker does for one berth. Everything comes and goes by value, so no file system is shared."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.port import Port
from pierrel_bayes.portfolio.digest import Digest, digest_of
from pierrel_bayes.store.keys import Stage, code_key
from pierrel_bayes.support.memo import Memo
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.inference.corrosion.law import RatePrior


@dataclass(frozen=True, kw_only=True)
class AssessJob:
    """A berth with its records read, and the `memo` of its last assessment.

    `stored` is an earlier result in place of those, which only needs a new year, new prices or a new rule.
    """

    berth: Berth
    port: Port
    year: int
    seed: int
    code: str
    inputs: "Inputs | None" = None
    rates: "RatePrior | None" = None
    stored: bytes | None = None
    memo: Memo | None = None


class Assessed(NamedTuple):
    """The bytes of the result file and the memo, each if it is new, and the result's digest."""

    result: bytes | None
    memo: Memo | None
    digest: Digest


def assess_job(job: AssessJob) -> Assessed:
    """Assess a berth, or judge its stored result again."""
    require_same_code(job.code)
    rule = job.port.ranking.rule
    if job.stored is not None:
        stored = result_from_bytes(job.stored)
        result = stored.described_as(job.berth, job.port)
        is_the_same = result.tree.attrs == stored.tree.attrs
        return Assessed(
            None if is_the_same else result_as_bytes(result), None, digest_of(result.in_year(job.year), rule)
        )
    from pierrel_bayes.assessment.run import assess_inputs

    assert job.inputs is not None
    memo = job.memo or Memo()
    result = assess_inputs(
        job.berth, job.inputs, year=job.year, port=job.port, seed=job.seed, rates=job.rates, memo=memo
    )
    return Assessed(result_as_bytes(result), memo if memo.changed else None, digest_of(result, rule))


def require_same_code(code: str) -> None:
    """A worker with other code would store its numbers under this code's key."""
    if code != code_key(Stage.ADVICE):
        raise RuntimeError(
            Message("a worker has another version of Pierrel Bayes or of its libraries; install the same everywhere")
        )


def result_as_bytes(result: "Assessment") -> bytes:
    """The file that `save` would write."""
    from pierrel_bayes.store.result_file import tree_bytes

    return tree_bytes(result.tree)


def result_from_bytes(stored: bytes) -> "Assessment":
    """Open a result that was sent as bytes."""
    from pierrel_bayes.assessment.result import result_of
    from pierrel_bayes.store.result_file import tree_from_bytes

    return result_of(tree_from_bytes(stored))
