"""Which bassfit this is."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def source_digest() -> str:
    """Digest bassfit's code and stored priors, which can change while its version does not."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".json", ".npz") and path.is_file():
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
