"""Where the names in the pickles of earlier releases live today.

A pickle names each class by its module. When it asks for a module that is gone, `MovedModules`
answers with one that holds those names.
"""

from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each released module of `exactph` beside its home today. A folder without a home only led to one.
_MODULES = {
    "arithmetic.atoms": "arithmetic.numbers.lazy_reals",
    "arithmetic.expansions": "arithmetic.algebra.expansions",
    "arithmetic.linear": "arithmetic.algebra.linear",
    "arithmetic.long_numbers": "arithmetic.numbers.long_numbers",
    "arithmetic.pade": "arithmetic.algebra.pade",
    "arithmetic.poles": "arithmetic.algebra.poles",
    "arithmetic.presentation": "arithmetic.algebra.formulas",
    "arithmetic.rationals": "arithmetic.numbers.rationals",
    "arithmetic.roots": "arithmetic.algebra.roots",
    "arithmetic.series": "arithmetic.algebra.series",
    "distributions.construction": "distributions.representation.construction",
    "distributions.law": "distributions.evaluation.evaluator",
    "distributions.pair": "distributions.representation.pair",
    "distributions.pair_atoms": "distributions.evaluation.lazy_values",
    "forms.density_obstacles": "positivity.obstacles",
    "forms.layouts": "forms.cf2_cf3",
    "forms.realization": "realization.certificate",
    "forms.series_form": "forms.cf1",
    "matching.few": None,
    "matching.few.erlang_blocks": "matching.three_moments.erlang_blocks",
    "matching.recursion": None,
    "matching.recursion.equations": "matching.horvath_telek.equations",
    "matching.recursion.remainders": "matching.horvath_telek.remainders",
    "matching.recursion.tree": "matching.horvath_telek.tree",
    "moments.relations": "moments.van_de_liefvoort",
    "traffic.process": "traffic.map.process",
}
_CLASSES = {"Layout": "RearrangedCF1", "Pair": "Representation", "SeriesForm": "CF1"}


class MovedModules:
    """A finder and loader for `sys.meta_path`, where it comes last."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "exactph" or module not in _MODULES:
            return None
        return ModuleSpec(name, self, is_package=_MODULES[module] is None)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if home := _MODULES[module.__name__.removeprefix("exactph.")]:
            today = vars(import_module(f"exactph.{home}"))
            vars(module).update({name: today[name] for name in today if not name.startswith("__")})
            vars(module).update({old: today[new] for old, new in _CLASSES.items() if new in today})
