"""Programs of some hundreds of lines, with parsing, error handling and a cold part. Each has a twin in JavaScript."""

from pathlib import Path

# The arguments of each, and of its twin.
APPLICATIONS = {
    "chess": ("perft 5", "5"),
    "solver": ("bench 150", "bench 150"),
    "compressor": ("bench 10000", "bench 10000"),
    "language": ("bench 600", "bench 600"),
}


def folder_of(name: str) -> Path:
    return Path(__file__).with_name(name)
