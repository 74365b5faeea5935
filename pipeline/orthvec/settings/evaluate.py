"""Settings of the `evaluate` table."""

from pydantic import Field

from orthvec.settings.section import Section


class EvaluateSettings(Section):
    benchmarks: tuple[str, ...] = Field(
        default=("wordsim", "men", "google", "msr", "simlex"),
        min_length=1,
        description="The benchmarks to score on: known names, or files of your own.",
    )
    vectors: tuple[str, ...] = Field(
        default=(),
        description="Files of outside vectors, such as GloVe's, to score and show in the report.",
    )
