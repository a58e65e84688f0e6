"""The mb-lazy command. It works on models through the public API alone."""
