"""The pipeline's stages. They handle files, and leave the arithmetic to the layers below."""
