"""The one digest by which texts, programs and cache entries are known."""

try:
    from _blake2 import blake2b  # What hashlib hands out, without loading OpenSSL first.
except ImportError:
    from hashlib import blake2b


def digest(data: bytes) -> str:
    return blake2b(data, digest_size=20).hexdigest()
