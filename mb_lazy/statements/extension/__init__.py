"""The user's model with the rows and columns that make named data the paper's uncertainty."""
