"""The peers' best models that we know for the everyday families. Each gives a value, and no point."""
