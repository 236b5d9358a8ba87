"""What a sheet's code tells the grader besides its marks. It is read from the kernel when the sheet has run."""

VARIANT = "variant"  # the id that seeded a case study
LOSSES = "losses"  # the scores on cases that the whole class shares, by which it is ranked

records: dict[str, str | list[float]] = {}
