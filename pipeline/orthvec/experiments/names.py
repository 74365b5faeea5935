"""The experiments' names, apart so that `--help` can list them without loading numpy."""

EXPERIMENT_NAMES = ("convergence", "recovery", "overcomplete", "completion")
