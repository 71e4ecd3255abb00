"""Looks for cliffs: everyday changes to a program that leave its work the same, and yet make it cost more."""
