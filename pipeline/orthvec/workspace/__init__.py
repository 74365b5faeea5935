"""The work folder: where each stage's output lies, and whether it is current."""
