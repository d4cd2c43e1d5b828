"""The dtspn command, one module for each subcommand."""
