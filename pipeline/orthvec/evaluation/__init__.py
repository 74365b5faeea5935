"""Benchmarks, and the scores of word vectors on them."""
