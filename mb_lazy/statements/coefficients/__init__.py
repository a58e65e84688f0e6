"""From a call of `protect` to uncertain rows."""
