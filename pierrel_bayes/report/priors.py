"""The priors, as the appendix lists them."""

from pierrel_bayes.berth.priors import Prior, resolve_priors

_PRIOR_GROUPS = {"ship": "ships", "quay": "quays"}


def default_priors() -> dict[str, list[Prior]]:
    """The priors that a berth has unless it sets its own, by the name of what they bear on."""
    return {_PRIOR_GROUPS.get(group, group): list(table.values()) for group, table in resolve_priors({}).items()}
