"""Polite, resumable and verified downloads."""
