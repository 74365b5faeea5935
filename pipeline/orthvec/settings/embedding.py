"""Settings of the methods that read the token stream. `factor.rank` is the dimension of each."""

from pydantic import Field, StrictInt

from orthvec.settings.section import Section

_WIDEST = 100
_WINDOW = "Words on each side that count as context; nearer ones count more."
_SUBSAMPLE = "Words above this share of the text are thinned out; 0 keeps them all."


class Word2vecSettings(Section):
    window: StrictInt = Field(default=5, ge=1, le=_WIDEST, description=_WINDOW)
    negatives: StrictInt = Field(
        default=5, ge=1, le=100, description="Negative samples for each pair."
    )
    epochs: StrictInt = Field(default=5, ge=1, description="Passes over the corpus.")
    subsample: float = Field(default=1e-4, ge=0, lt=1, description=_SUBSAMPLE)
