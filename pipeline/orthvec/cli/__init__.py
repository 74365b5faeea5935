"""The command line. It parses and prints, and imports heavy modules only when a command runs."""
