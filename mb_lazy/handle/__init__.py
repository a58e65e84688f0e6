"""The ways in: `attach`, `trace`, files and plain arrays."""
