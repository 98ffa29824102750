"""Total mortality, from lengths or ages."""
