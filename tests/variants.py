"""Every distance model with its defaults, and the settings that take one down another branch."""

import pytest

from rfcoverage.models.catalogue import catalogue

RAY_MODELS = ("two-ray", "street-canyon")
_WITH_LINE_OF_SIGHT = ("walfisch-ikegami", "p1411", "p1238", "3gpp-uma", "3gpp-umi", "3gpp-rma")
_SETTINGS = [
    *((name, {}) for name, model in sorted(catalogue().items()) if not model.needs_profile),
    *((name, {"line_of_sight": True}) for name in _WITH_LINE_OF_SIGHT),
    ("multi-slope", {"exponents": [2, 5, 3], "breakpoints_km": [0.3, 1], "smooth": True}),
    ("two-ray", {"polarization": "horizontal"}),
    ("sui", {"terrain": "C"}),
    ("ecc33", {"large_city": True}),
    ("walfisch-ikegami", {"roof_height_m": 45}),
    ("p1411", {"above_roofs": True}),
]
VARIANTS = [
    pytest.param(name, settings, id="-".join([name, *settings])) for name, settings in _SETTINGS
]
