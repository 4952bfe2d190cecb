from exactph.fitting.estimate import Estimate, Settings
from exactph.fitting.sample import Sample


def fit_ph3(sample: Sample, order: int, settings: Settings) -> Estimate:
    raise NotImplementedError
