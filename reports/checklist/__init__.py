"""What an installation still lacks on its way to a submission."""
