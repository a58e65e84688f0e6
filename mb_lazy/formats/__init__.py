"""Every file format that is read or written, between text and plain data."""
