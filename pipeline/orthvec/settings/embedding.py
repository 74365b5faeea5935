"""Settings of the methods that read the token stream. `factor.rank` is the dimension of each."""

from typing import Annotated

from pydantic import Field, StrictBool, StrictInt

from orthvec.settings.section import Section

MAX_CONTEXTS = 60_000  # ids are held in 16 bits

Window = Annotated[
    StrictInt,
    Field(ge=1, le=100, description="Words on each side that count; nearer ones count more."),
]
Subsample = Annotated[
    float,
    Field(ge=0, lt=1, description="Words above this share of the text are thinned; 0 keeps all."),
]
Contexts = Annotated[
    StrictInt, Field(ge=1, le=MAX_CONTEXTS, description="The most words that serve as contexts.")
]
Power = Annotated[
    float, Field(ge=0, le=1, description="Each axis is scaled by this power of its singular value.")
]


class Word2vecSettings(Section):
    window: Window = 5
    negatives: StrictInt = Field(
        default=5, ge=1, le=100, description="Negative samples for each pair."
    )
    epochs: StrictInt = Field(default=5, ge=1, description="Passes over the corpus.")
    subsample: Subsample = 1e-4


class ContextSettings(Section):
    """What `triples` and `ppmi-svd` share: which words count as near a word."""

    window: Window = 5
    subsample: Subsample = 1e-4
    contexts: Contexts = 25_000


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
    steps: StrictInt = Field(
        default=320, ge=1, description="The fewest steps for each vector, made in whole passes."
    )
    penalty: float = Field(
        default=1.0, ge=0, le=1e6, description="Draws vectors to zero, which curbs overfitting."
    )
    power: Power = 0.4


class PpmiSettings(ContextSettings):
    window: Window = 2
    contexts: Contexts = 10_000
    smoothing: float = Field(
        default=1.0, gt=0, le=1, description="The power to which context counts are raised."
    )
    shift: float = Field(
        default=0.15, ge=1e-6, le=1e6, description="Its logarithm is taken off each PMI."
    )
    power: Power = 0.25
