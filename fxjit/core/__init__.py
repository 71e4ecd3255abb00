"""Core, the one small language that every front end lowers to, and what all later stages share."""
