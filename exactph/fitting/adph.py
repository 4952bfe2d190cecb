from exactph.fitting.estimate import Estimate, Settings
from exactph.fitting.sample import Sample


def fit_adph(sample: Sample, order: int, settings: Settings) -> Estimate:
    raise NotImplementedError
