"""All the settings of one config."""

from orthvec.settings.counting import CountSettings, ScaleSettings
from orthvec.settings.download import DownloadSettings
from orthvec.settings.embedding import PpmiSettings, TriplesSettings, Word2vecSettings
from orthvec.settings.evaluate import EvaluateSettings
from orthvec.settings.factor import FactorSettings
from orthvec.settings.section import Section
from orthvec.settings.tokenize import TokenizeSettings


class Settings(Section):
    download: DownloadSettings = DownloadSettings()
    tokenize: TokenizeSettings = TokenizeSettings()
    count: CountSettings = CountSettings()
    scale: ScaleSettings = ScaleSettings()
    factor: FactorSettings = FactorSettings()
    triples: TriplesSettings = TriplesSettings()
    ppmi: PpmiSettings = PpmiSettings()
    word2vec: Word2vecSettings = Word2vecSettings()
    evaluate: EvaluateSettings = EvaluateSettings()
