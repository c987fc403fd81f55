"""The factors of μ̂ + g·σ̂ for a family and a design, and the tools that are built on them."""
