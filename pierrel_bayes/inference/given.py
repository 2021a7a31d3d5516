"""Taking a posterior that the user has sampled, from the model as it is or from a changed one."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pierrel_bayes.inference.belief import CHAINS, Array, Fitted, Health
from pierrel_bayes.inference.diagnostics import worst_r_hat_and_ess
from pierrel_bayes.inference.model import POSITIVE, SHARE, BerthModel
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, term

_LEAST_DRAWS = 10 * CHAINS


def belief_from(model: BerthModel, trace: Any, seed: int) -> Fitted:
    """Check a user's draws, and make a posterior of them. `trace` is from `pm.sample`, or its posterior group."""
    posterior = _group(trace, "posterior")
    posterior = _dataset(trace) if posterior is None else posterior
    if posterior is None:
        raise _refusal(model, Message("holds no posterior draws"))
    needs = model.needs_among(posterior)
    by_chain = {name: _checked(model, posterior, name) for name in needs}
    # The model's other variables are only passed on, and so may have been changed in any way.
    for name, dims in model.dims.items():
        if name not in (*needs, *model.needs, *model.observed) and name in posterior:
            same = posterior[name].dims == ("chain", "draw", *dims)
            if same and posterior[name].shape[2:] == tuple(len(model.coords[dim]) for dim in dims):
                by_chain[name] = posterior[name].to_numpy().astype(float)
    statistics = _group(trace, "sample_stats")
    divergences = int(statistics["diverging"].sum()) if statistics is not None and "diverging" in statistics else 0
    mixing = _judged({name: by_chain[name] for name in needs})
    count = posterior.sizes["chain"] * posterior.sizes["draw"]
    health = Health(term(model.name), *mixing, divergences, 1, "given", draws=count)
    draws = {name: values.reshape(-1, *values.shape[2:]) for name, values in by_chain.items()}
    return replace(model.given(draws, seed), health=(health,))


def _dataset(group: Any) -> xr.Dataset | None:
    group = group.to_dataset() if isinstance(group, xr.DataTree) else group
    return group if isinstance(group, xr.Dataset) else None


def _group(trace: Any, name: str) -> xr.Dataset | None:
    return _dataset(getattr(trace, name, None))


def _checked(model: BerthModel, posterior: xr.Dataset, name: str) -> Array:
    """One variable's draws as chain × draw × …, or an InputError if their dims, number or values are wrong."""
    if name not in posterior:
        raise _refusal(model, Message("has no variable {name}", name=name))
    values = posterior[name]
    dims = ("chain", "draw", *model.dims[name])
    if set(values.dims) != set(dims):
        raise _refusal(model, Message("{name} has the dims ({dims})", name=name, dims=list(values.dims)))
    for dim in dims[2:]:
        labels = values[dim].to_numpy().tolist()
        wanted = model.coords[dim]
        if len(labels) == len(wanted) and set(labels) == set(wanted):
            values = values.sel({dim: wanted}) if dim in values.coords else values
        elif labels != list(range(len(wanted))):  # with no labels of its own, it is taken in order
            cause = Message(
                "{name} has {dim} = [{labels}], and not [{wanted}]", name=name, dim=dim, labels=labels, wanted=wanted
            )
            raise _refusal(model, cause)
    array = values.transpose(*dims).to_numpy().astype(float)
    if array.shape[0] * array.shape[1] < _LEAST_DRAWS:
        raise _refusal(model, Message("has fewer than {count} draws", count=_LEAST_DRAWS))
    low, high = model.ranges.get(name, POSITIVE)
    # A share may be exactly 0 or 1; any other end of a range is impossible.
    if not (((array >= low) & (array <= high)) if (low, high) == SHARE else ((array > low) & (array < high))).all():
        raise _refusal(
            model, Message("{name} has values that are not between {low:g} and {high:g}", name=name, low=low, high=high)
        )
    if name == "growth_years" and (np.diff(array) < 0).any():
        raise _refusal(model, Message("{name} falls as the exposure grows", name=name))
    return array


def _judged(by_chain: dict[str, Array]) -> tuple[float, float]:
    """The worst R-hat and effective sample size of the draws. A value that the user has fixed is left out."""
    columns = np.concatenate([values.reshape(*values.shape[:2], -1) for values in by_chain.values()], axis=-1)
    varying = columns[..., np.ptp(columns, axis=(0, 1)) > 0]
    if not varying.size:
        return 1.0, float(columns.shape[0] * columns.shape[1])
    return worst_r_hat_and_ess({"varying": varying})


def _refusal(model: BerthModel, cause: str) -> InputError:
    needed = [f"{name}({', '.join(('chain', 'draw', *model.dims[name]))})" for name in model.needs]
    return InputError(cause, place=f"posterior[{model.name!r}]", remedy=Message("It needs {needed}.", needed=needed))
