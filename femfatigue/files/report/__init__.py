"""`report.html`: one file that says what a run found, and works offline."""
