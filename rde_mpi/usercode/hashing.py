"""The digest that all fingerprints are made of."""

import hashlib


def digest_of(*parts: bytes | str) -> str:
    """Return SHA-256 in hex. That of one part is the hash of its bytes alone."""
    encoded = (p.encode(errors="surrogatepass") if isinstance(p, str) else p for p in parts)
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()
