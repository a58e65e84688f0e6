"""Large affine rules, solved by starting from few slopes and adding more."""
