"""From stored scores to tables, charts and the report."""
