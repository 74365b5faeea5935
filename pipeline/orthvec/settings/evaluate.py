"""Settings of the `evaluate` table."""

from orthvec.settings.section import Section


class EvaluateSettings(Section):
    benchmarks: tuple[str, ...] = ("wordsim", "men", "google", "msr", "simlex")
