"""Other people's recordings and exports, which lie beside the checkout and are never part of it."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real recordings in ../shared are absent")
