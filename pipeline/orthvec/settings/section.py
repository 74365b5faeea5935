"""What all sections of the settings share."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of the config file. Its fields are the settings, and unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def flat(self, prefix: str) -> dict[str, Any]:
        """Return the settings under dotted names, as manifests record them."""
        return {f"{prefix}.{key}": value for key, value in self.model_dump(mode="json").items()}
