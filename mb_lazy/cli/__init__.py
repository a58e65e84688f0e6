"""The mb-lazy command, one module per subcommand."""
