"""Reports that are produced and mailed once a year."""
