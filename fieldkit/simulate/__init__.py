"""Lakes with a known truth, for the demo, the tests and the benchmarks."""

from fieldkit.simulate.design import Survey
from fieldkit.simulate.lake import Lake, Population
from fieldkit.simulate.survey import Season, simulate

__all__ = ["Lake", "Population", "Season", "Survey", "simulate"]
