"""The names of the methods. Kept apart so that `--help` can list them without loading numpy."""

METHOD_NAMES = (
    "als",
    "orth-als",
    "orth-als-parallel",
    "hybrid-als",
    "als-svd",
    "tpm",
    "tpm-svd",
    "sim-diag",
    "auto",
)
