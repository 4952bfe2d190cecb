from exactph.fitting.estimate import Estimate, Settings
from exactph.fitting.sample import Sample


def fit_hyperexponential(sample: Sample, order: int, settings: Settings) -> Estimate:
    raise NotImplementedError


def fit_hyper_erlang(sample: Sample, order: int, settings: Settings) -> Estimate:
    raise NotImplementedError
