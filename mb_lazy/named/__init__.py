"""From `protect_against` and `adapt` to an extended model and its uncertain rows."""
