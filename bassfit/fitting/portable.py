"""A spec that can go to another machine."""

from dataclasses import replace

from bassfit.inference.model.network.names import unbounded_name
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.spec import ModelSpec
from bassfit.networks.names import as_network


def portable(spec: ModelSpec) -> ModelSpec:
    """Read or build the spec's network once, so that the spec depends on no file."""
    if isinstance(spec.network, Shape) or unbounded_name(spec.network):
        return spec
    return replace(spec, network=as_network(spec.network))
