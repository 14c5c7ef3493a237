"""Settings that come from the environment, and the secret key of an installation that was given none."""

import os
import secrets
import tempfile
from pathlib import Path

LAST_ADDRESS = "address"  # A file in the data folder.


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str) -> bool:
    return text(name).lower() in ("1", "true", "yes", "on")


def words(name: str, default: str = "") -> list[str]:
    return text(name, default).replace(",", " ").split()


def data_dir(default_name: str = "actidote") -> Path:
    home = Path(text("XDG_DATA_HOME", "~/.local/share"))
    return Path(text("ACTIDOTE_DATA_DIR") or home / default_name).expanduser().resolve()


def stored_secret(folder: Path) -> str:
    """Made once. Linking a finished file means that processes which start together agree on it."""
    path = folder / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            try:
                os.link(draft.name, path)
            except OSError:
                if not path.exists():  # A file system without links.
                    path.write_text(Path(draft.name).read_text())
    return path.read_text().strip()


def site_address() -> str:
    """For links that a command prints: the site's own address, or that at which it was last served."""
    last = data_dir() / LAST_ADDRESS
    return text("ACTIDOTE_URL").rstrip("/") or (last.read_text() if last.exists() else "http://127.0.0.1:8000")
