"""Settings of the `count` and `scale` tables."""

from typing import Any, Literal

from pydantic import Field, StrictInt

from orthvec.settings.section import Section

MAX_WINDOW = 32
MAX_VOCABULARY = 2_000_000  # three ids must fit one 63-bit key


class CountSettings(Section):
    window: StrictInt = Field(default=5, ge=3)
    vocabulary: StrictInt = Field(default=10_000, ge=2)


class ScaleSettings(Section):
    function: Literal["log1p", "sqrt", "identity", "binary", "ppmi"] = "log1p"
    shift: float = Field(default=1.0, gt=0)

    def flat(self, prefix: str) -> dict[str, Any]:
        settings = super().flat(prefix)
        if self.function != "ppmi":
            del settings[f"{prefix}.shift"]
        return settings
