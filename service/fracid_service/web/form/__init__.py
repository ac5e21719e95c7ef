"""Between the form and a specification. Each field is named by its path in a job file."""
