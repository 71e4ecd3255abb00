"""The subset of Python, the C library, and what the runtime asks of Linux."""
