"""A note beside submission files of what their names cannot hold, such as the budget.

Each description is filed under its file's name and digest, so it never applies to another file.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

MANIFEST_NAME = "rde-mpi-export.json"
FIELDS = {"algorithm": str, "suite": str, "function": int, "dim": int, "max_evals": int}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return the descriptions of a folder's files; none if the manifest is absent or unreadable."""
    try:
        manifest = json.loads((folder / MANIFEST_NAME).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return manifest if isinstance(manifest, dict) else {}


def described(path: Path, content: bytes) -> dict[str, Any]:
    """Return what the manifest says of a file, if that is as it was exported."""
    found = read_manifest(path.parent).get(path.name)
    if not isinstance(found, dict) or found.get("sha256") != digest(content):
        return {}
    found = {"suite": "cec2017"} | found  # release 0.1.0 exported no other
    is_whole = all(
        isinstance(found.get(name), kind) and found[name] for name, kind in FIELDS.items()
    )
    return {name: found[name] for name in FIELDS} if is_whole else {}
