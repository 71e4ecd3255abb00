"""The heap, as blocks of bytes."""
