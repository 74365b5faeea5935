"""Settings of the `factor` table."""

from pydantic import Field, StrictInt

from orthvec.settings.section import Section


class FactorSettings(Section):
    methods: tuple[str, ...] = ("orth-als", "als", "svd")
    rank: StrictInt = Field(default=100, ge=1)
    sweeps: StrictInt = Field(default=10, ge=1)
    tolerance: float = Field(default=1e-4, ge=0)
    seed: StrictInt = Field(default=0, ge=0)
