"""Certificates and plans to bytes and back, as spec/FORMAT.md lays down. No file paths here."""
