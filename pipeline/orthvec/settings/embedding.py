"""Settings of the methods that read the token stream. `factor.rank` is the dimension of each."""

from pydantic import Field, StrictBool, StrictInt

from orthvec.settings.section import Section

MAX_CONTEXTS = 60_000  # ids are held in 16 bits
_WIDEST = 100
_WINDOW = "Words on each side that count as context; nearer ones count more."
_SUBSAMPLE = "Words above this share of the text are thinned out; 0 keeps them all."
_POWER = "Each principal axis is scaled by this power of its singular value."


class Word2vecSettings(Section):
    window: StrictInt = Field(default=5, ge=1, le=_WIDEST, description=_WINDOW)
    negatives: StrictInt = Field(
        default=5, ge=1, le=100, description="Negative samples for each pair."
    )
    epochs: StrictInt = Field(default=5, ge=1, description="Passes over the corpus.")
    subsample: float = Field(default=1e-4, ge=0, lt=1, description=_SUBSAMPLE)


class ContextSettings(Section):
    """What `triples` and `ppmi-svd` share: which words count as near a word."""

    window: StrictInt = Field(default=5, ge=1, le=_WIDEST, description=_WINDOW)
    subsample: float = Field(default=1e-4, ge=0, lt=1, description=_SUBSAMPLE)
    contexts: StrictInt = Field(
        default=25_000,
        ge=1,
        le=MAX_CONTEXTS,
        description="The most words that serve as contexts, whether or not they get vectors.",
    )


class PpmiSettings(ContextSettings):
    smoothing: float = Field(
        default=0.75, gt=0, le=1, description="The power to which context counts are raised."
    )
    shift: float = Field(default=1.0, gt=0, description="Its logarithm is taken off each PMI.")
    power: float = Field(default=0.25, ge=0, le=1, description=_POWER)


class TriplesSettings(ContextSettings):
    damp: StrictBool = Field(
        default=True, description="Take the logarithm of each triple's count; false counts pairs."
    )
    order: float = Field(
        default=0.3,
        ge=0,
        le=100,
        description="The weight of the words just before and just after; 0 ignores word order.",
    )
    epochs: StrictInt = Field(default=10, ge=1, description="Passes over the table of counts.")
    penalty: float = Field(
        default=10.0, ge=0, le=1e6, description="Draws vectors to zero, which curbs overfitting."
    )
    power: float = Field(default=0.4, ge=0, le=1, description=_POWER)
