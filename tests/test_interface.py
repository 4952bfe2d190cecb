import pytest

import exactph as ep


@pytest.mark.parametrize("package", [ep, ep.traffic], ids=lambda package: package.__name__)
def test_every_public_name_loads_and_is_documented(package):
    assert len(set(package.__all__)) == len(package.__all__)
    for name in package.__all__:
        value = getattr(package, name)
        assert value.__doc__, name
        assert callable(value) or name == "traffic", f"a module hides {name}"
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        _ = package.nothing
