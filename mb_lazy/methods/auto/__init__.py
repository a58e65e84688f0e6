"""What method="auto" adds to the paper's two methods."""
