"""CP decompositions of third-order tensors. Arrays in, arrays out."""
