"""One recipe per table, and the builder that turns a recipe into a `cvtables.Table`."""
