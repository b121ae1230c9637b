"""Convert ensembles to and from built-in types for pickling."""

from typing import Any

import numpy as np

from . import MODEL_SPECS
from .base import Ensemble

# Little-endian doubles read the same on every machine and in every version of NumPy.
_FLOATS = "<f8"
# Pickles keep the parameter names of the released format.
_STORED_KEYS = {
    "block": "tier",
    "link_multiplier": "link",
    "excess_group": "pool",
    "effect": "level",
    "sigma": "spread",
    "component": "part",
}
_PARAMETER_NAMES = {key: name for name, key in _STORED_KEYS.items()}


def to_state(ensemble: Ensemble) -> dict[str, Any]:
    top, bottom = (
        {_STORED_KEYS.get(name, name): x.astype(_FLOATS).tobytes() for name, x in side.items()}
        for side in ensemble.sides
    )
    state = {"name": ensemble.spec.name, "unit": ensemble.unit, "top": top, "bottom": bottom}
    return state | {"has_reference": ensemble.has_reference}


def from_state(stored: dict[str, Any]) -> Ensemble:
    spec = MODEL_SPECS[stored["name"]]
    top, bottom = (
        {_PARAMETER_NAMES.get(k, k): np.frombuffer(x, _FLOATS) for k, x in stored[side].items()}
        for side in ("top", "bottom")
    )
    return spec.family(
        spec.discrete, stored["unit"], top, bottom, stored.get("has_reference", False)
    )
