"""Services that every layer may use: files, memory, progress, workers and compilation."""
