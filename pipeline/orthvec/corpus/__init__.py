"""From a user's text to a vocabulary and word ids."""
