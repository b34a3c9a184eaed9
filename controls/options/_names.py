"""The calculations' names with their types. The modules that read a result import them from here."""

from controls.options import models
from controls.options._types import (
    AreaRankingInputs,
    MeasureRunsInputs,
    MeasureRunsOutput,
    OptionDriftInputs,
    OptionDriftOutput,
    RankingInputs,
    RankingOutput,
)
from core.calculations import CalculationName

RANKING = CalculationName[RankingInputs, RankingOutput](models.RANKING)
AREA_RANKING = CalculationName[AreaRankingInputs, RankingOutput](models.AREA_RANKING)
OPTION_DRIFT = CalculationName[OptionDriftInputs, OptionDriftOutput](models.OPTION_DRIFT)
AREA_RUNS = CalculationName[MeasureRunsInputs, MeasureRunsOutput](models.AREA_RUNS)
