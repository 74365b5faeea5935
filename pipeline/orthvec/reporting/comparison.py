"""The rankings of a work folder's rows, and the sentences that go with them."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from orthvec.evaluation.outcome import Outcome, on_common_items
from orthvec.reporting import paper, wording
from orthvec.reporting.ranking import Ranking, Seeds, Standing, rank
from orthvec.reporting.records import Results
from orthvec.reporting.rows import SEED, Row, group


class Comparison:
    """Ranks the rows on their own items, on the items that all cover, and on held-out items."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.rows = group(results.runs)
        self.mixed = len(self.rows) > 1 and any(row.other_vocabulary for row in self.rows)

    @cached_property
    def own(self) -> Ranking:
        """Each row on every item that it covers, as in results.csv."""
        outcomes: dict[Row, Seeds] = {row: [run.outcomes for run in row.runs] for row in self.rows}
        if self.mixed:
            about = "Each row is scored on the items that it covers, so the rows are not alike."
            return rank("Each row’s own items", about, outcomes)
        about = "Every row is scored on the same items: those whose words are in the vocabulary."
        return rank("All items", about, outcomes)

    @cached_property
    def fair(self) -> Ranking:
        """Every row on the same items. This ranking decides which row won."""
        if not self.mixed:
            return self.own
        about = (
            "The vocabularies differ, so every row is scored on the items that all cover. An "
            "analogy is still answered from the row’s own vocabulary."
        )
        return rank("Items that all rows cover", about, self._common)

    @cached_property
    def held_out(self) -> Ranking:
        """The fair ranking without the items on which settings may be chosen."""
        outcomes: dict[Row, Seeds] = {
            row: [[outcome.only("held-out") for outcome in seed] for seed in seeds]
            for row, seeds in self._common.items()
        }
        about = "The development items, on which settings may be tuned, are left out."
        return rank("Held-out items", about, outcomes)

    @property
    def rankings(self) -> list[Ranking]:
        return [self.fair, self.held_out, self.own] if self.mixed else [self.fair, self.held_out]

    @cached_property
    def common_outcomes(self) -> list[Sequence[Outcome]]:
        """Each run's outcomes, narrowed to the items that all runs cover."""
        outcomes = [run.outcomes for run in self.results.runs]
        return [*on_common_items(outcomes)] if self.mixed else outcomes

    @property
    def _common(self) -> dict[Row, Seeds]:
        narrowed = dict(zip(self.results.runs, self.common_outcomes, strict=True))
        return {row: [narrowed[run] for run in row.runs] for row in self.rows}

    def published(
        self, ranking: Ranking, standing: Standing
    ) -> tuple[dict[str, float], float | None]:
        """Return the paper's scores for a row and their mean, unless its items were narrowed."""
        run = standing.row.first
        if any(standing.outcomes[whole.name][0].covered < whole.covered for whole in run.outcomes):
            return {}, None
        scores = paper.published(run.method, run.settings)
        if not ranking.averaged or not set(ranking.averaged) <= set(scores):
            return scores, None
        return scores, sum(scores[name] for name in ranking.averaged) / len(ranking.averaged)

    def warnings(self) -> list[str]:
        """Say what a reader must know before trusting the table."""
        return [*self._sample(), *self._vocabularies(), *self._unavailable(), *self._left_out()]

    def notes(self, ranking: Ranking) -> list[str]:
        """Explain the figures in a ranking's table."""
        notes = ["Scores are Spearman’s rho for similarity and 3CosAdd accuracy for analogies."]
        if ranking.averaged:
            notes.append(
                f"The mean is over {wording.listing(map(wording.title, ranking.averaged))}."
            )
        if any(self.published(ranking, standing)[0] for standing in ranking.standings):
            notes.append(f"The paper is {paper.CITATION}, on {paper.CORPUS}.")
        if any(len(row.runs) > 1 for row in self.rows):
            notes.append("± is the standard deviation between seeds.")
        return notes

    def merged(self) -> list[str]:
        """Say what each row that stands for several configs is made of."""
        sentences = []
        for row in self.rows:
            configs = wording.listing(row.configs)
            if len(row.runs) > 1:
                seeds = wording.listing(str(run.settings[SEED]) for run in row.runs)
                sentences.append(f"{row.label} is the mean of seeds {seeds}, from {configs}.")
            elif len(row.configs) > 1:
                sentences.append(f"{row.method} has the same settings in {configs}.")
        return sentences

    def _sample(self) -> Iterator[str]:
        corpus = self.results.corpus
        if corpus.sample:
            yield (
                f"The corpus is a sample of {corpus.tokens:,} words. It shows that the pipeline "
                "works, but its scores cannot be compared with the paper’s or with a real "
                "corpus’s. Choose one with --corpus (CORPUS= for make), such as simplewiki."
            )

    def _vocabularies(self) -> Iterator[str]:
        if self.mixed:
            others = _sizes([row for row in self.rows if row.other_vocabulary])
            yield (
                f"Another vocabulary: {others}. Such rows can be compared with the rest only on "
                "the items that all cover."
            )

    def _unavailable(self) -> Iterator[str]:
        causes = {
            outcome.name: outcome.unavailable
            for run in self.results.runs
            for outcome in run.outcomes
            if outcome.unavailable
        }
        for name, cause in causes.items():
            yield f"{wording.title(name)} is unavailable. {cause}"

    def _left_out(self) -> Iterator[str]:
        if self.results.left_out:
            names = "; ".join(self.results.left_out)
            yield f"Left out: {names}. Repeat `orthvec run` for a config to bring it up to date."


def _sizes(rows: Sequence[Row]) -> str:
    return wording.listing(f"{row.label} has {row.first.words:,} words" for row in rows)
