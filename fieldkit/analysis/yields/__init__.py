"""What a stock can give, and what fishing leaves of it."""
