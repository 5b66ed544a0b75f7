"""What the verbs return: tables, reports, plots and files."""
