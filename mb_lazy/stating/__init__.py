"""What the user has said is uncertain: keeping it, doubting it, describing it, and making a problem of it."""
