"""What the module remembers, and the formats it is kept in."""
