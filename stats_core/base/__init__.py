"""What every layer shares: errors, argument checks, the interval type, seeded parallel work."""
