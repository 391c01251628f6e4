"""A job: one folder with copies of the files, the choices on how to read them, the log and the results."""
