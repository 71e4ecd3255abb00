"""Typed core: its nodes and types, and how to build, print and verify it."""
