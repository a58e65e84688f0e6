"""What may deviate and by how much: bands, uncertain rows, the TOML file, fitting."""
