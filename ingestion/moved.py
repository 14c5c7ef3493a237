"""Keeps the old import of a module that has moved: it gives the very same module, and loads nothing until asked."""

import importlib
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def forward(package: str, moved: Mapping[str, str]) -> None:
    """Call it in a package's __init__.py, with each old name and the new one, both relative to that package."""
    sys.meta_path.append(_Forwarder({f"{package}.{old}": f"{package}.{new}" for old, new in moved.items()}))


class _Forwarder:
    def __init__(self, moved: Mapping[str, str]) -> None:
        self._moved = moved

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in self._moved else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever stands in sys.modules when this returns.
        sys.modules[module.__name__] = importlib.import_module(self._moved[module.__name__])
