"""Maps that repair predictions: fitted on some rows, and applied to others."""
