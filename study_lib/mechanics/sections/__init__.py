"""Cross-sections."""
