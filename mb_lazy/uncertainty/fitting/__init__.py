"""From observations or a distribution to the limits of bands."""
