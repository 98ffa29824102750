"""One population carried through time, and fitted to every kind of record."""
