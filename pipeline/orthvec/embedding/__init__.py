"""Methods that give word vectors without a CP decomposition."""
