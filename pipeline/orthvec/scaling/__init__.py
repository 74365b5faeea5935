"""From counts to the values that are factored."""
